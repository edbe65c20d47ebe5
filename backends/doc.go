// Package backends runs rule systems on interchangeable engines: the native
// one, an embedded Prolog, SWI-Prolog, GNU Prolog and clingo.
//
// All but the native engine get the rules as the text that a [translate.Export]
// writes, and do the forward chaining themselves. All run ground and linear
// rules, and give the same verdict after every cell and tick. An engine that
// crashes, hangs or prints nonsense gives an error, never a verdict.
//
// [New] returns a backend by name. Any other type that implements [Backend], or
// [LinearBackend], can be compared with these by the conformance package.
package backends
