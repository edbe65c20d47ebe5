% --- Ground rules: one cell
% What holds in a cell is a term facts(End, Success, Failure, Observations, State, Derived), with
% a variable for each fact. To derive a fact is to bind its variable to yes, so a rule reads
%
%     ( nonvar(A), nonvar(B) -> C = yes ; true )
%
% The rules come in an order that closes in one pass. A state is such a term too.

% rr_ground_cell(+Property, +State, +Observed, -Next, -Verdict): a cell is chained twice: with
% END, as if the trace stopped here, and without. Only the second run feeds reactivation.
rr_ground_cell(Property, State, Observed, Next, Verdict) :-
    copy_term(State, Facts),
    Facts = facts(End, Success, Failure, Observations, _, _),
    rr_observe_all(Observed, Observations),
    (   \+ ( End = yes, rr_evaluate(Property, Facts), nonvar(Success) ) -> Ending = failure
    ;   Ending = success
    ),
    rr_evaluate(Property, Facts),
    rr_reactivate(Property, Facts, Next),
    rr_verdict(Ending, Success, Failure, Verdict).

% rr_derived(+Property, +State, +Observed, -Facts): all that holds in the run without END.
rr_derived(Property, State, Observed, Facts) :-
    copy_term(State, Facts),
    Facts = facts(_, _, _, Observations, _, _),
    rr_observe_all(Observed, Observations),
    rr_evaluate(Property, Facts).

% rr_observe_all(+Observed, ?Observations): binds the variable of each.
rr_observe_all([], _).
rr_observe_all([Number|Numbers], Observations) :-
    rr_observe(Number, Observations),
    rr_observe_all(Numbers, Observations).

% rr_has(+Path, +State): the state has the fact at the end of that path of arguments.
rr_has([], Term) :- nonvar(Term).
rr_has([Place|Places], Term) :- nonvar(Term), arg(Place, Term, Inner), rr_has(Places, Inner).
