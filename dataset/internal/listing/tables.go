package listing

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
)

// A tableKind is a table format. Its folder keeps deleted and rewritten rows,
// and only its log knows which files count.
type tableKind string

const (
	delta   tableKind = "delta"
	hudi    tableKind = "hudi"
	iceberg tableKind = "iceberg"
)

// tableMarks are the names that show a table in the folder that has them.
var tableMarks = map[string]tableKind{"_delta_log": delta, ".hoodie": hudi}

// icebergVersion matches the files that describe the versions of an Iceberg table.
var icebergVersion = regexp.MustCompile(`^(v\d+|\d+-[\w-]+)(\.gz)?\.metadata\.json(\.gz)?$|^version-hint\.text$`)

type tableError struct {
	kind tableKind
	root string
}

func (e *tableError) Error() string {
	name := map[tableKind]string{delta: "a Delta", hudi: "a Hudi", iceberg: "an Iceberg"}[e.kind]
	return fmt.Sprintf("%s is %s table, whose files also hold deleted and rewritten rows; export it with Spark, "+
		`as spark.read.format(%q).load(%[1]q).write.parquet("export") does, and read the export`, e.root, name, e.kind)
}

// An owner is a folder that has a say in which files under it count: a table, or a streaming job's output.
type owner struct {
	root      string
	isTable   bool
	committed map[string]bool // by logKey
	err       error           // for a table, and for a log that cannot be read
}

// ownerAt returns the owner that a folder is, or nil. holds tells whether it has an entry.
func (l *Lister) ownerAt(dir string, holds func(name string) bool) *owner {
	key := l.Tree.resolve(dir)
	if o, known := l.owners[key]; known {
		return o
	}
	var o *owner
	if kind := l.tableAt(dir, holds); kind != "" {
		o = &owner{isTable: true, err: &tableError{kind, dir}}
	} else if holds(streamLog) {
		o = &owner{root: key}
		o.committed, o.err = readStreamLog(l.Tree, l.Tree.join(dir, streamLog))
	}
	if l.owners == nil {
		l.owners = map[string]*owner{}
	}
	l.owners[key] = o
	return o
}

func (l *Lister) tableAt(dir string, holds func(name string) bool) tableKind {
	for mark, kind := range tableMarks {
		if holds(mark) {
			return kind
		}
	}
	if !holds("metadata") {
		return ""
	}
	entries, _ := l.Tree.readDir(l.Tree.join(dir, "metadata")) // a file of that name has none
	isVersion := func(e fs.DirEntry) bool { return icebergVersion.MatchString(e.Name()) }
	if slices.ContainsFunc(entries, isVersion) {
		return iceberg
	}
	return ""
}

// underOwner applies to files in or under dir what the folders from dir up say
// of them. It looks there only for files that a table or a job could have written.
func (l *Lister) underOwner(dir string, files []File) ([]File, error) {
	inTable := slices.ContainsFunc(files, func(f File) bool {
		return slices.Contains([]string{".parquet", ".orc", ".avro"}, path.Ext(f.Name))
	})
	inStream := slices.ContainsFunc(files, func(f File) bool { return sparkPart.MatchString(baseName(f.Name)) })
	if !inTable && !inStream {
		return files, nil
	}
	for dir = l.Tree.resolve(dir); ; dir = parentName(dir) {
		o := l.ownerAt(dir, func(name string) bool {
			_, err := l.Tree.Stat(l.Tree.join(dir, name))
			return err == nil
		})
		switch {
		case o != nil && o.isTable && inTable:
			return nil, o.err
		case o != nil && !o.isTable && inStream:
			return o.keepCommitted(l.Tree, files, false)
		case parentName(dir) == dir:
			return files, nil
		}
		// A job writes only into partitions, so a folder of another name is not part of its output.
		if inStream = inStream && isPartition(baseName(dir)); !inStream && !inTable {
			return files, nil
		}
	}
}
