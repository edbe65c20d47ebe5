
% rr_ground_cell(+Property, +State, +Observed, -Next, -Verdict): a state is a list of facts.
% Backtracking out of findall/3 empties the store.
rr_ground_cell(Property, State, Observed, Next, Verdict) :-
    findall(Facts-Value, rr_cell(Property, State, Observed, Facts, Value), [Next-Verdict]).

% The cell is chained with END, as if the trace stopped here, and without. Only the second run
% feeds reactivation. What needs neither END nor its absence is derived once, for both.
rr_cell(Property, State, Observed, Next, Verdict) :-
    rr_fixed(Property, End, NoEnd, SuccessFact, FailureFact),
    rr_all_hold(State),
    findall(Number-Fact-Absent, rr_observable(Property, Number, Fact, Absent), Observables),
    sort(Observed, Ascending),
    rr_observe_all(Observables, Ascending),
    rr_post_rules(Property),
    (   \+ ( holds(End), ask(SuccessFact, Answer), nonvar(Answer) ) -> Ending = failure
    ;   Ending = success
    ),
    holds(NoEnd),
    ask(SuccessFact, Success),
    ask(FailureFact, Failure),
    rr_verdict(Ending, Success, Failure, Verdict),
    collect(Facts),
    sort(Facts, Next).

rr_all_hold([]).
rr_all_hold([Fact|Facts]) :- holds(Fact), rr_all_hold(Facts).

% A rule cannot match what is absent, so "a is not observed" is posted as a fact.
rr_observe_all([], _).
rr_observe_all([Number-Fact-Absent|Observables], Observed) :-
    (   Observed = [Number|Others] -> holds(Fact)
    ;   Others = Observed, holds(Absent)
    ),
    rr_observe_all(Observables, Others).
