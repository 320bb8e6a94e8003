package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"textml.example/textml/internal/file/outname"
)

// keepPromise makes an output what its extension promises, or refuses the call.
// The formats that a command has are those that the help of its --format lists,
// and that flag is set here to the one that the name asks for.
func keepPromise(cmd *cobra.Command, o outputFlag) error {
	name := o.Value.String()
	promise := outname.Of(name)
	placeholder, _ := pflag.UnquoteUsage(o.Flag)
	switch {
	case placeholder == "FOLDER":
		return nil
	case o.isModel && (promise.Compression != "" || !promise.Allows("zip")):
		return usagef("%s %s: a model is a folder or a .zip file; choose another name", o.label(), name)
	case o.isModel:
		return nil
	case cmd.Name() == "index" && promise != outname.Promise{}:
		return usagef("%s %s: an index is in no such format; choose another name", o.label(), name)
	}
	if err := promise.CheckCompression(); err != nil {
		return usagef("%s %s: %v", o.label(), name, err)
	} else if promise.Format == "" {
		return nil
	}
	formats, flag := o.Annotations[outputAnnotation], cmd.Flags().Lookup("format")
	chooses := flag != nil && len(formats) == 0
	if chooses {
		choices, _ := pflag.UnquoteUsage(flag)
		formats = strings.Split(choices, "|")
	}
	switch i := slices.IndexFunc(formats, promise.Allows); {
	case i < 0 && len(formats) == 0:
		return usagef("%s %s: %s writes plain text, not %s; choose another name",
			o.label(), name, cmd.Name(), promise.Format)
	case i < 0:
		return usagef("%s %s: %s does not write %s; its formats are %s",
			o.label(), name, cmd.Name(), promise.Format, strings.Join(formats, ", "))
	case chooses && !flag.Changed:
		return flag.Value.Set(formats[i])
	case chooses && !promise.Allows(flag.Value.String()):
		return usagef("%s %s promises %s, but --format is %s", o.label(), name, promise.Format, flag.Value)
	}
	return nil
}
