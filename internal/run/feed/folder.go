package feed

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/format"
	"github.com/rulerunner/rulerunner/internal/input/reader"
)

// Files returns the paths with each folder replaced by the logs in it and below it, in the
// order of their names. It tells of the files that it takes for no logs.
func Files(paths []string, notify func(warning.Notice)) (files []string, _ error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() || path == "-" { // whoever opens it will say what is wrong
			files = append(files, path)
			continue
		}
		logs, others, err := list(path)
		if err == nil && len(logs) == 0 {
			err = errors.New("the folder has no file that is named like a log; name the files to read")
		}
		if err != nil {
			return nil, &reader.Error{Source: path, Err: err}
		}
		if len(others) > 0 {
			notify(warning.Notef("files that are not named like logs are left out: %s", printable.Line(reader.NameAll(others))).About(path))
		}
		files = append(files, logs...)
	}
	return files, nil
}

// list passes over what is hidden or empty, and what starts with _, as Spark's markers do. It follows no link to a folder.
func list(folder string) (logs, others []string, _ error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, err
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if strings.ContainsAny(entry.Name()[:1], "._") {
			continue
		}
		switch info, err := os.Stat(path); {
		case entry.IsDir():
			inner, innerOthers, err := list(path)
			if err != nil {
				return nil, nil, err
			}
			logs, others = append(logs, inner...), append(others, innerOthers...)
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return nil, nil, err
		case err != nil, !info.Mode().IsRegular(), !format.Formats.NamesLog(entry.Name()):
			others = append(others, path)
		case info.Size() > 0:
			logs = append(logs, path)
		}
	}
	return logs, others, nil
}
