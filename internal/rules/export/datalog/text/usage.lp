% Run it with   clingo FILE TRACE   where TRACE has facts such as
%   cell("case", 1). observed("case", 1, "a").
%   cell("case", 2).
% The cells of each case are numbered from 1 without gaps. The one answer set shows
%
%   verdict(Property, Case, Verdict)        satisfied or violated, at the end of the case
%   tick_verdict(Property, Case, Cell, Time, Verdict)
%                                           for each fact tick(Case, Cell, Time), which says that
%                                           no cell follows that one before Time. The Verdict may
%                                           also be presumably_satisfied or presumably_violated.
%
% and also has, for a #show of your own,
%
%   outcome(Property, Case, Cell, Run, Outcome)
%                                           Outcome, success or failure, is derived in that cell.
%                                           Run is "ends" with END, and "continues" without.
%
% A mistake in the facts gives input_error(Fact, Advice) and no verdict, and clingo's exit status
% is 10 instead of 30.
%
% A name with control characters other than newline is a tuple of strings and their codes.
% Every other predicate is private. The rules are stratified, so nothing is left to search for.
