// Package backends runs rule systems on interchangeable engines: the native
// one, an embedded Prolog, SWI-Prolog, GNU Prolog and clingo.
//
// All but the native engine get a system as the text that [translate.WriteProlog],
// [translate.WriteCHR] or [translate.WriteDatalog] writes, and do the forward
// chaining themselves. All give the same verdict after every cell. An engine
// that crashes, hangs or prints nonsense gives an error, never a verdict.
//
// [New] returns a backend by name. Any other type that implements [Backend] can
// be compared with these by the conformance package.
package backends
