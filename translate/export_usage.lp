% Run it with   clingo FILE TRACE   where TRACE has facts such as
%   cell("case", 1). observed("case", 1, "a").
%   cell("case", 2).
% The cells of each case are numbered from 1 without gaps. The one answer set shows
%
%   verdict(Property, Case, Verdict)        satisfied or violated, at the end of the case
%
% and also has, for a #show of your own,
%
%   outcome(Property, Case, Cell, Run, Outcome)
%                                           Outcome, success or failure, is derived in that cell.
%                                           Run is "ends" with END, and "continues" without.
%
% A name with control characters other than newline is a tuple of strings and their codes.
% Every other predicate is private. Only the input is negated, so nothing is left to search for.

#defined cell/2.
#defined observed/3.
#show verdict/3.

% Each cell is chained twice: as if the trace stopped there, and as if it went on. Below, C is the
% case, N the cell and R the run.
rr_run(ends; continues).

verdict(P, C, satisfied) :- outcome(P, C, N, ends, success), not cell(C, N+1).
verdict(P, C, violated) :- outcome(P, C, N, ends, failure), not cell(C, N+1).
