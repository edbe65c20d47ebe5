// Release builds the archives for Linux, macOS and Windows. Run it from the
// root of the repository:
//
//	go run ./internal/dev/release [-version v1.2.3] [-o dist] [-targets linux/amd64]
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const command = "./cmd/rulerunner"

func main() {
	version := flag.String("version", "", "the version; by default, what git describes")
	out := flag.String("o", "dist", "the folder for the archives")
	targets := flag.String("targets", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64", "the systems to build for")
	flag.Parse()
	if err := release(*version, *out, strings.Split(*targets, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version, out string, targets []string) (err error) {
	if version == "" {
		version, err = run(nil, "git", "describe", "--tags", "--always", "--dirty")
		if err != nil {
			return fmt.Errorf("%w; give -version", err)
		}
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		name, archive, err := build(version, target)
		if err == nil {
			err = os.WriteFile(filepath.Join(out, name), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		fmt.Println(filepath.Join(out, name))
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o644)
}

func build(version, target string) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(target, "/")
	env := []string{"GOOS=" + system, "GOARCH=" + processor, "CGO_ENABLED=0"}
	staging, err := os.MkdirTemp("", "rulerunner-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(staging)
	name = fmt.Sprintf("rulerunner-%s-%s-%s", version, system, processor)
	dir := filepath.Join(staging, name)
	flags := "-s -w -X github.com/rulerunner/rulerunner/internal/command/cli.version=" + version
	if _, err := run(env, "go", "build", "-trimpath", "-ldflags", flags, "-o", dir+string(filepath.Separator), command); err != nil {
		return "", nil, err
	}
	err = cmp.Or(
		copyFile("README.md", filepath.Join(dir, "README.md")), copyFile("LICENSE", filepath.Join(dir, "LICENSE")),
		os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("docs")), os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("examples")),
		copyLicences(env, filepath.Join(dir, "licences")))
	if err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	if system == "windows" {
		z := zip.NewWriter(&packed)
		err = cmp.Or(z.AddFS(os.DirFS(staging)), z.Close())
		return name + ".zip", packed.Bytes(), err
	}
	z := gzip.NewWriter(&packed)
	t := tar.NewWriter(z)
	err = cmp.Or(t.AddFS(os.DirFS(staging)), t.Close(), z.Close())
	return name + ".tar.gz", packed.Bytes(), err
}

// copyLicences copies those of the modules in the binary, which ask to go with it.
func copyLicences(env []string, to string) error {
	list, err := run(env, "go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", command)
	if err != nil {
		return err
	}
	modules := strings.Split(list, "\n")
	slices.Sort(modules)
	for _, module := range slices.Compact(modules) {
		path, dir, _ := strings.Cut(module, " ")
		files, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(files, func(f os.DirEntry) bool {
			return strings.HasPrefix(strings.ToUpper(f.Name()), "LICEN") || f.Name() == "COPYING"
		})
		if i < 0 {
			return fmt.Errorf("%s has no licence file", path)
		}
		if err := copyFile(filepath.Join(dir, files[i].Name()), filepath.Join(to, strings.ReplaceAll(path, "/", "_")+".txt")); err != nil {
			return err
		}
	}
	return nil
}

func copyFile(from, to string) error {
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return cmp.Or(os.MkdirAll(filepath.Dir(to), 0o755), os.WriteFile(to, data, 0o644))
}

func run(env []string, name string, args ...string) (string, error) {
	var out strings.Builder
	c := exec.Command(name, args...)
	c.Env, c.Stdout, c.Stderr = append(os.Environ(), env...), &out, os.Stderr
	if err := c.Run(); err != nil {
		return "", fmt.Errorf("%s %s: %w", name, args[0], err)
	}
	return strings.TrimSpace(out.String()), nil
}
