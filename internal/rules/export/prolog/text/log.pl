
%   logged(?Case, -Trace)           the trace of each case of the log; a single trace is the case ''
%   verdict(?Name, ?Case, -Verdict) satisfied or violated, for each property at the end of each case

logged(Case, Trace) :-
    rr_case(Case, Number),
    findall(Cell, rr_event(Number, Cell), Trace).

verdict(Name, Case, Verdict) :-
    logged(Case, Trace),
    check(Name, Trace, Verdict).

% rr_event(Case, Cell)
