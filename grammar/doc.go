// Package grammar reads and prints formulas of finite-trace LTL, spec files and
// Declare models.
//
// # Syntax
//
// From the tightest binding to the loosest:
//
//	request  "ER Triage"  true  false  END      observations and constants
//	status >= 500  msg =~ "a|b"  x in (1, 2)    comparisons
//	response(p, q)  existence(p, 2)             Declare templates
//	!p  X p  WX p  F p  G p  Y p  Z p  O p  H p prefix operators
//	p U q  p R q  p W q  p M q  p S q           to the right
//	p & q
//	p | q
//	p -> q                                      to the right
//	p <-> q
//
// X and WX take a number of cells, as in X[3] p. F, G, U, R, O, H and S take an
// inclusive range, as in F[0,5] p. The page docs/language.md lists every
// spelling and gives the meanings.
package grammar
