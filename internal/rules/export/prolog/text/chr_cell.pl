% --- Ground rules: one cell

% rr_ground_cell(+Property, +State, +Observed, -Next, -Verdict): a state is a list of facts.
% Backtracking out of findall/3 empties the store.
rr_ground_cell(Property, State, Observed, Next, Verdict) :-
    findall(Facts-Value, rr_both_runs(Property, State, Observed, Facts, Value), [Next-Verdict]).

% rr_both_runs(+Property, +State, +Observed, -Next, -Verdict): the cell is chained with END, as if
% the trace stopped here, and without. Only the second run feeds reactivation. What needs neither
% END nor its absence is derived once, for both.
rr_both_runs(Property, State, Observed, Next, Verdict) :-
    rr_fixed(Property, End, NoEnd, SuccessFact, FailureFact),
    rr_post_cell(Property, State, Observed),
    (   \+ ( rr_now(End), rr_ask(SuccessFact, Answer), nonvar(Answer) ) -> Ending = failure
    ;   Ending = success
    ),
    rr_now(NoEnd),
    rr_ask(SuccessFact, Success),
    rr_ask(FailureFact, Failure),
    rr_verdict(Ending, Success, Failure, Verdict),
    rr_collect(Facts),
    sort(Facts, Next).

% rr_post_cell(+Property, +State, +Observed): all that the two runs share.
rr_post_cell(Property, State, Observed) :-
    rr_all_hold(State),
    findall(Number-Fact-Absent, rr_observable(Property, Number, Fact, Absent), Observables),
    sort(Observed, Ascending),
    rr_observe_all(Observables, Ascending),
    rr_post_rules(Property).

% rr_derived(+Property, +State, +Observed, -Facts): leaves the run without END in the store.
rr_derived(Property, State, Observed, store) :-
    rr_fixed(Property, _, NoEnd, _, _),
    rr_post_cell(Property, State, Observed),
    rr_now(NoEnd).

% rr_all_hold(+Facts): posts each.
rr_all_hold([]).
rr_all_hold([Fact|Facts]) :- rr_now(Fact), rr_all_hold(Facts).

% rr_observe_all(+Observables, +Observed): a rule cannot match what is absent, so "a is not
% observed" is posted as a fact.
rr_observe_all([], _).
rr_observe_all([Number-Fact-Absent|Observables], Observed) :-
    (   Observed = [Number|Others] -> rr_now(Fact)
    ;   Others = Observed, rr_now(Absent)
    ),
    rr_observe_all(Observables, Others).

% rr_has(+Fact, +Facts): the facts are a list, or those in the store.
rr_has(Fact, Facts) :-
    (   Facts == store -> rr_ask(Fact, Answer), nonvar(Answer) ; rr_member(Fact, Facts) ).
