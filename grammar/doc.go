// Package grammar reads and prints formulas of finite-trace LTL with time,
// frozen values, arithmetic and aggregates, and reads spec files and Declare models.
//
// # Syntax
//
// From the tightest binding to the loosest:
//
//	request  "ER Triage"  true  false  END      observations and constants
//	status >= 500  msg =~ "a|b"  x in (1, 2)    comparisons
//	tags has "db"  exists(user)                 lists, and the presence of a field
//	due < 2024-06-30T12:00Z                     comparisons with times
//	reply_to == $id  used <= $"Max Size"        comparisons with frozen values
//	path like "*.exe"  ip in cidr("10.0.0.0/8") tests of text and addresses
//	used > 0.9 * limit  end - start <= 2s       comparisons of terms
//	count(p) >= 5  sum(bytes, p) <= 1000        aggregates
//	response(p, q)  existence(p, 2)             Declare templates
//	!p  X p  WX p  F p  G p  Y p  Z p  O p  H p prefix operators
//	with(id, user) p                            as tight as those
//	p U q  p R q  p W q  p M q  p S q           to the right
//	p & q
//	p | q
//	p -> q                                      to the right
//	p <-> q
//
// The words always, never, eventually, within, next, historically, once,
// previously, until, since and implies stand for those operators, and are names
// wherever a name can stand.
//
// X and WX take a number of cells, as in X[3] p. F, G, U, R, O, H, S and aggregates
// take an inclusive range of cells, as in F[0,5] p or F[5,inf] p. All of them,
// and Y and Z, take a range of time, as in F[0,1m30s] p. The page
// docs/language.md lists every spelling and gives the meanings.
//
// # Trees
//
// A tree is as it was written, with lets and templates written out. A $f with
// no [With] above it is frozen in the cell that the outermost temporal operator
// around it is looking at; no node marks that. [Formula.Check] tells whether a
// tree that was built by hand is sound.
package grammar
