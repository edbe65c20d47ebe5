%
% A cell has a field by a fact field(Case, Cell, "name", Value). A Value is one of
%
%   "ann"                                   text, for == and !=
%   -12   inf   -inf                        a number, for < <= > and >=
%   decimal(125,-1)                         12.5, which is 125 times 10 to the -1
%   decimal(123456,1,"789")                 1234567.89: six digits, their power of ten, and the
%                                           digits that follow, of which the last is not 0
%   nan                                     says that the field's text is not a number
%
% A field that is compared in both ways needs both its text and its number. Each integer lies
% between -999999 and 999999, as clingo's integers wrap.
