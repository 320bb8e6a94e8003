package persist

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

// A Codec saves and loads one kind of stage under a class name, such as
// "com.example.Redactor". Pass it to both Save and Load, with [Codecs].
type Codec struct {
	class   string
	matches func(pipeline.Stage) bool
	save    func(pipeline.Stage, *Writer) error
	load    func(*Reader) (pipeline.Stage, error)
}

// NewCodec returns the codec of the stages of type S. load must read every
// parameter that the saved stage has: one left over is an error.
func NewCodec[S pipeline.Stage](class string, save func(S, *Writer) error, load func(*Reader) (S, error)) Codec {
	if save == nil || load == nil {
		return Codec{class: class}
	}
	return Codec{
		class:   class,
		matches: func(s pipeline.Stage) bool { _, ok := s.(S); return ok },
		save:    func(s pipeline.Stage, w *Writer) error { return save(s.(S), w) },
		load:    func(r *Reader) (pipeline.Stage, error) { return load(r) },
	}
}

// StructCodec returns the codec of a stage that is a pointer to a plain struct
// of parameters. Each field is saved as package encoding/json writes it.
func StructCodec[T any, S interface {
	*T
	pipeline.Stage
}](class string) Codec {
	save := func(stage S, w *Writer) error {
		data, err := json.Marshal(stage)
		if err != nil {
			return err
		}
		return json.Unmarshal(data, &w.meta.Params)
	}
	return NewCodec(class, save, func(r *Reader) (S, error) {
		clear(r.unread) // the decoder refuses those that T lacks
		stage := new(T)
		return stage, cmp.Or(decodeFields(r.meta.Defaults, stage, false), decodeFields(r.meta.Params, stage, true))
	})
}

func decodeFields(params map[string]json.RawMessage, stage any, strict bool) error {
	data, err := json.Marshal(params)
	if err != nil {
		return err
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	if strict {
		dec.DisallowUnknownFields()
	}
	return dec.Decode(stage)
}

// InstanceCodec returns the codec of one stage that is all code, such as a
// [pipeline.Func]. Saving records only the class name, and loading returns the
// stage given here.
func InstanceCodec(class string, stage pipeline.Stage) Codec {
	c := NewCodec(class,
		func(pipeline.Stage, *Writer) error { return nil },
		func(*Reader) (pipeline.Stage, error) { return stage, nil })
	// A model holds copies of plain structs, so the pointers may differ.
	c.matches = func(s pipeline.Stage) bool { return deepcopy.Equal(s, stage) }
	return c
}

// findCodec returns the first codec that is wanted, or nil.
func (c *config) findCodec(wanted func(*Codec) bool) (*Codec, error) {
	for i := range c.codecs {
		switch codec := &c.codecs[i]; {
		case codec.class == "" || codec.save == nil:
			return nil, fmt.Errorf("codec %d lacks a class name or a function", i)
		case wanted(codec):
			return codec, nil
		}
	}
	return nil, nil
}

// A Writer takes what a Codec saves of a stage.
type Writer struct {
	meta  metadata
	plan  pipeline.Plan
	files map[string]func(io.Writer) error // by their paths below the stage's folder
	parts []part
	err   error

	stage  pipeline.Stage
	config *config
	depth  int
}

// A part is a stage that is saved inside another, such as one of a pipeline's.
type part struct {
	dir string // below the other's folder
	*Writer
}

// setMember records a value of the metadata that is no parameter.
func (w *Writer) setMember(name string, value any) { w.set(w.meta.members, name, value) }

// Plan returns the stage's plan, in which every column has its name.
func (w *Writer) Plan() pipeline.Plan { return w.plan }

// SetParam records a parameter as JSON. A value that has no JSON fails the Save.
func (w *Writer) SetParam(name string, value any) { w.set(w.meta.Params, name, value) }

func (w *Writer) set(params map[string]json.RawMessage, name string, value any) {
	var err error
	if params[name], err = json.Marshal(value); err != nil {
		w.fail(fmt.Errorf("parameter %s: %w", name, err))
	}
}

// SetData records a file for the stage's data folder. The name has no folders,
// and does not start with "_" or ".", which go:embed would leave out.
func (w *Writer) SetData(name string, data []byte) {
	if !isPlainName(name) || isHidden(name) {
		w.fail(fmt.Errorf("%q is no name for a data file", name))
	}
	w.files["data/"+name] = func(out io.Writer) error {
		_, err := out.Write(data)
		return err
	}
}

func (w *Writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// A Reader gives a Codec what was saved of a stage.
type Reader struct {
	*loader
	dir    string
	meta   metadata
	unread map[string]bool // the parameters that were set, and that nobody has asked for
	depth  int
	// inModel says that the stage is, or is part of, an estimator that a model
	// keeps as a record of its fit. What only a fit would need is not held against it.
	inModel bool
	// atData says that a built-in codec has read its parameters and come to its tables.
	atData bool
}

// member decodes a value of the metadata that is no parameter, and must be there.
func (r *Reader) member(name string, value any) error {
	if raw := r.meta.members[name]; raw == nil || json.Unmarshal(raw, value) != nil {
		return fmt.Errorf("the metadata's %s is missing or of the wrong kind", name)
	}
	return nil
}

// Param decodes a parameter into what value points to, as json.Unmarshal does.
// If the stage has no such parameter, the value stays as it is.
func (r *Reader) Param(name string, value any) error {
	raw := r.raw(name)
	if raw == nil {
		return nil
	}
	if err := json.Unmarshal(raw, value); err != nil {
		if _, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return param.Errorf(name, "parameter %s is %.60s, which is of the wrong kind", name, raw)
		}
		return param.Errorf(name, "parameter %s: %w", name, err)
	}
	return nil
}

// raw returns a parameter's value or else its saved default, or nil.
func (r *Reader) raw(name string) json.RawMessage {
	delete(r.unread, name)
	for _, params := range []map[string]json.RawMessage{r.meta.Params, r.meta.Own} {
		if raw, ok := params[name]; ok {
			return raw
		}
	}
	return r.meta.Defaults[name]
}

// Data returns a file of the stage's data folder.
func (r *Reader) Data(name string) ([]byte, error) {
	if !isPlainName(name) {
		return nil, fmt.Errorf("%q is no name for a data file", name)
	}
	return r.readFile(path.Join(r.dir, "data", name), &r.budget)
}

func (r *Reader) checkAllRead() error {
	return param.Unknown(slices.Collect(maps.Keys(r.unread)))
}
