package translate

// An Export is what is written as one file of Prolog, CHR or Datalog.
type Export struct {
	Properties []Rules
	// Module, if not empty, keeps the file's predicates apart from those of other exports.
	Module string
}
