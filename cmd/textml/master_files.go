package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"

	"textml.example/textml/cluster"
	"textml.example/textml/internal/file/outname"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

var urlPattern = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+:/`)

// isRemote reports whether the path of a model or a small file is one for Spark
// to reach. Any other is on this machine.
func isRemote(name string) bool { return urlPattern.MatchString(name) }

// standIn returns a free local path with the last name of a remote one, which
// lasts until the command ends.
func (a *app) standIn(remote string) (string, error) {
	folder, err := os.MkdirTemp("", "textml-")
	if err != nil {
		return "", err
	}
	a.cleanups = append(a.cleanups, func() { _ = os.RemoveAll(folder) })
	return filepath.Join(folder, "copy-"+path.Base(remote)), nil
}

func (b *clusterBackend) fetch(ctx context.Context, name string) (string, error) {
	if !isRemote(name) {
		return name, nil
	}
	spark, err := b.spark(ctx)
	if err != nil {
		return "", err
	}
	local, err := b.app.standIn(name)
	if err != nil {
		return "", err
	}
	return local, spark.Download(ctx, name, local)
}

func (b *clusterBackend) deliver(ctx context.Context, name string, replace bool, produce func(local string) error) error {
	if !isRemote(name) {
		return produce(name)
	}
	if safefile.IsStream(localPath(name)) {
		return produce(localPath(name))
	}
	spark, err := b.spark(ctx)
	if err != nil {
		return err
	}
	if err := b.app.guard.checkRemote(name); err != nil && spark.CheckPath(ctx, name) != nil {
		return err
	}
	if !replace {
		if err := spark.CheckPath(ctx, name); errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s already exists; --overwrite replaces a model", name)
		} else if err != nil {
			return err
		}
	}
	local, err := b.app.standIn(name)
	if err == nil {
		err = produce(local)
	}
	if err != nil {
		return err
	}
	return spark.Upload(ctx, local, name, replace)
}

// writeRows has the executors write a folder of parts. Only rows for a stream, such as standard output, come to this machine.
func (b *clusterBackend) writeRows(ctx context.Context, out rowOutput, produce func() (pipeline.Dataset, error)) error {
	if isStdout(out.path) || safefile.IsStream(localPath(out.path)) {
		out.path = localPath(out.path)
		return localBackend{b.app}.writeRows(ctx, out, produce)
	}
	spark, err := b.spark(ctx)
	if err == nil {
		err = spark.CheckPath(ctx, out.path)
	}
	if err != nil {
		return err
	}
	data, err := produce()
	if err != nil {
		return err
	}
	rows, err := onExecutors(data)
	format := out.format
	if err == nil && format == "text" {
		format = string(cluster.Lines)
		rows, err = rows.Transform(pipeline.NewModel(&vectorText{}))
	}
	if err != nil {
		return err
	}
	if compression := outname.Of(out.path).Compression; compression != "" {
		format += "." + compression
	}
	return rows.Save(ctx, out.path, cluster.Format(format))
}
