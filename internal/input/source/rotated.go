package source

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// A fingerprint knows a file again once it has been renamed or compressed. Its
// inode alone would not, as that of a deleted file is soon used again.
type fingerprint struct {
	path   string
	info   os.FileInfo
	head   []byte // unpacked
	packed bool
}

const headSize = 1024

var packedName = lazy.Regexp(`\.(gz|zst|zstd)$`)

func newFingerprint(ctx context.Context, file *os.File) (fingerprint, error) {
	info, err := file.Stat()
	if err != nil {
		return fingerprint{}, err
	}
	p := fingerprint{path: file.Name(), info: info, packed: packedName().MatchString(file.Name())}
	if content, err := unpack(ctx, io.NewSectionReader(file, 0, info.Size()), true); err == nil {
		p.head, _ = io.ReadAll(io.LimitReader(content, headSize)) // it may be half written
		content.Close()
	}
	return p, nil
}

// is reports whether p is what has become of an earlier file.
func (p *fingerprint) is(earlier fingerprint) bool {
	n := min(len(p.head), len(earlier.head))
	return n > 0 && bytes.Equal(p.head[:n], earlier.head[:n]) && (p.packed || os.SameFile(p.info, earlier.info))
}

// rotatedName matches what a file is called once it is rotated: app.log becomes
// app.log.1, app.log-20240131.gz or app-2024-01-31T10-00-00.log.
func rotatedName(name string) *regexp.Regexp {
	const mark = `[._-]\d[\d._:T-]*`
	extension := filepath.Ext(name)
	quote := func(text string) string { return regexp.QuoteMeta(strings.ToValidUTF8(text, "\ufffd")) }
	return regexp.MustCompile(`^(` + quote(name) + mark + `|` + quote(strings.TrimSuffix(name, extension)) + mark + quote(extension) + `)(\.gz|\.zstd?)?$`)
}

// rotatedFiles lists the rotated files beside path that are not empty, oldest first.
func rotatedFiles(ctx context.Context, path string) (files []fingerprint, err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil { // Kubernetes links to its logs
		path = target
	}
	dir, pattern := filepath.Dir(path), rotatedName(filepath.Base(path))
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if !entry.Type().IsRegular() || !pattern.MatchString(entry.Name()) {
			continue
		}
		file, openErr := openShared(filepath.Join(dir, entry.Name()))
		if openErr != nil {
			err = openErr
			continue
		}
		if p, statErr := newFingerprint(ctx, file); statErr == nil && len(p.head) > 0 {
			files = append(files, p)
		}
		file.Close()
	}
	// While a file is being compressed, it is there twice.
	paths := map[string]bool{}
	for _, p := range files {
		paths[p.path] = true
	}
	files = slices.DeleteFunc(files, func(p fingerprint) bool { return p.packed && paths[packedName().ReplaceAllString(p.path, "")] })
	slices.SortFunc(files, func(a, b fingerprint) int {
		byName := strings.Compare(a.path, b.path)
		if !dated().MatchString(filepath.Base(a.path)) {
			byName = -byName // app.log.2 is older than app.log.1
		}
		return cmp.Or(a.info.ModTime().Compare(b.info.ModTime()), byName)
	})
	return files, err
}

var (
	dated     = lazy.Regexp(`\d{4}`)
	digits    = lazy.Regexp(`\d+`)
	wholeDate = lazy.Regexp(`^[._-](19|20)\d\d[._-]?[01]\d[._-]?[0-3]\d`)
)

// isOwn reports whether a file that has a rotated name is of this log, and not a sibling such as
// worker-2.log beside worker.log. A number before the extension does not show that by itself.
func (f *follower) isOwn(p fingerprint) bool {
	if f.scheme != "" && f.scheme == p.scheme() {
		return true
	}
	own := f.path
	if target, err := filepath.EvalSymlinks(own); err == nil {
		own = target
	}
	own, name := filepath.Base(own), filepath.Base(p.path)
	return strings.HasPrefix(name, own) || wholeDate().MatchString(strings.TrimPrefix(name, strings.TrimSuffix(own, filepath.Ext(own))))
}

// wasCopied reports whether a copy of the current file has appeared, as copytruncate makes.
func (f *follower) wasCopied(current os.FileInfo) bool {
	known := f.known
	files, _ := f.newlyRotated()
	if named, err := os.Stat(f.path); err != nil || !os.SameFile(named, current) { // it was renamed meanwhile
		f.known = known
		return false
	}
	return slices.ContainsFunc(files, f.isOwn)
}

// scheme returns what the names of one series of rotated files have in common.
func (p *fingerprint) scheme() string {
	return digits().ReplaceAllString(packedName().ReplaceAllString(p.path, ""), "0")
}

// newlyRotated lists the rotated files that have come since the last time.
func (f *follower) newlyRotated() ([]fingerprint, error) {
	files, err := rotatedFiles(f.ctx, f.path)
	known := f.known
	f.known = slices.Clone(files)
	if err != nil { // then some may be missing from the list
		f.known = append(f.known, known...)
	}
	return slices.DeleteFunc(files, func(p fingerprint) bool { return slices.ContainsFunc(known, p.is) }), err
}

// queueMissed queues the files that have come and gone under the name since newest had it.
func (f *follower) queueMissed(newest *os.File, away bool) {
	last, _ := newFingerprint(f.ctx, newest)
	for _, file := range append([]successor{{File: f.file}, {File: f.left.File}}, f.successors...) {
		if p, err := newFingerprint(f.ctx, file.File); err == nil && file.File != newest {
			f.known = append(f.known, p) // it may have been empty when it was listed
		}
	}
	files, err := f.newlyRotated()
	f.known = append(f.known, last)
	renamed := slices.IndexFunc(files, func(p fingerprint) bool { return p.is(last) })
	if renamed >= 0 {
		f.scheme = files[renamed].scheme()
	}
	if away && (err != nil || renamed < 0 && len(last.head) > 0) {
		f.warnings = append(f.warnings, "the file was rotated while it was not watched, and not all rotated files can be found beside it; "+
			"if it was rotated more than once, lines are lost")
	}
	for _, p := range files {
		if p.is(last) || renamed >= 0 && p.scheme() != f.scheme || !f.isOwn(p) {
			continue
		}
		if file, err := openShared(p.path); err != nil {
			f.warnings = append(f.warnings, fmt.Sprintf("the lines of a rotated file are lost: %v", err))
		} else {
			f.successors = append(f.successors, successor{file, time.Now()})
		}
	}
}
