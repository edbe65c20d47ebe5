% --- The public predicates
% A monitor has the time before which no cell may come, and each property's latest verdict and
% state. The atom none, which comes before any time in the standard order, stands for neither yet.

% check: the verdict at the end of a whole trace.
check(Trace, Verdict) :-
    start(Monitor),
    rr_check(Trace, Monitor, Verdict).
check(Name, Trace, Verdict) :-
    start(Name, Monitor),
    rr_check(Trace, Monitor, Verdict).

% start: a monitor before the first cell.
start(monitor(none, States)) :-
    findall(property(Property, none, State), rr_initial(Property, State), States).
start(Name, monitor(none, [property(Property, none, State)])) :-
    rr_named(Name, Property),
    rr_initial(Property, State).

% step: gives a cell to each property.
step(Monitor, Cell, Next, Verdict) :-
    rr_monitor(Monitor, Clock, States),
    rr_read(Cell, none, Time),
    rr_step(States, cell(Cell, Clock, Time), NextStates, satisfied, Worst),
    Next = monitor(Time, NextStates),
    Verdict = Worst.

% tick: gives a time to each property. The clock never goes back.
tick(Monitor, Given, Next, Verdict) :-
    rr_monitor(Monitor, Clock, States),
    rr_time(Given, Time),
    (   Time @< Clock -> Later = Clock ; Later = Time ),
    rr_step(States, clock(Later), NextStates, satisfied, Worst),
    Next = monitor(Later, NextStates),
    Verdict = Worst.

% still_owed: a property whose verdict is certain owes nothing.
still_owed(Monitor, Name, Obligation) :-
    rr_standing(Monitor, Name, property(Property, Verdict, State)),
    Verdict \== satisfied, Verdict \== violated,
    rr_owed(State, Property, Obligation).

% failed_obligation: a violated property keeps the state that it had, and the event that broke it.
failed_obligation(Monitor, Name, Obligation) :-
    rr_standing(Monitor, Name, property(Property, violated, failed(State, Event))),
    rr_failed(State, Property, Event, Obligation).

% rr_standing(+Monitor, ?Name, ?Entry): what the monitor has for a property.
rr_standing(Monitor, Name, property(Property, Verdict, State)) :-
    rr_monitor(Monitor, _, States),
    rr_named(Name, Property),
    rr_member(property(Property, Verdict, State), States).

% rr_named(?Name, -Property): the number of a property.
rr_named(Name, Property) :-
    (   var(Name) -> rr_property(Name, Property)
    ;   atom(Name), rr_property(Name, Property) -> true
    ;   throw(error(existence_error(property, Name), _))
    ).

% rr_monitor(+Monitor, -Clock, -States): takes a monitor apart.
rr_monitor(Monitor, Clock, States) :-
    (   nonvar(Monitor), Monitor = monitor(Clock, States) -> true
    ;   rr_expected(monitor, Monitor)
    ).

% rr_check(+Trace, +Monitor, -Verdict): steps through a trace, and takes its last verdict for good.
rr_check(Trace, Monitor, Verdict) :-
    (   Trace == [] -> throw(error(domain_error(non_empty_list, Trace), _))
    ;   nonvar(Trace), Trace = [Cell|Cells]
    ->  step(Monitor, Cell, Next, Latest),
        (   Cells == [] -> rr_final(Latest, Verdict) ; rr_check(Cells, Next, Verdict) )
    ;   rr_expected(list, Trace)
    ).

% rr_step(+States, +News, -Nexts, +Before, -Worst): advances each property, and finds the worst verdict.
rr_step([], _, [], Worst, Worst).
rr_step([property(Property, Latest, State)|States], News,
        [property(Property, Verdict, Next)|Nexts], Before, Worst) :-
    rr_heard(News, Property, Latest, Event),
    (   ( Latest == violated ; Event == none ) -> Verdict = Latest, Next = State
    ;   rr_advance(State, Property, Event, After, Verdict),
        (   Verdict == violated -> Next = failed(State, Event) ; Next = After )
    ),
    rr_worse(Before, Verdict, Worse),
    rr_step(States, News, Nexts, Worse, Worst).

% rr_heard(+News, +Property, +Latest, -Event): what a cell or a tick is to one property.
% unless linear
rr_heard(cell(Cell, _, _), Property, _, event(Observed, none, [])) :-
    findall(Observation, rr_observed(Cell, Property, Observation), Observed).
rr_heard(clock(_), _, Latest, none) :-
    (   Latest == none -> throw(error(existence_error(cell, before_tick), _)) ; true ).
% if linear
rr_heard(cell(Cell, Clock, Time), Property, _, event(Observed, Time, Values)) :-
    rr_reads(Property, Timing, Fields),
    rr_in_order(Timing, Cell, Clock, Time),
    rr_values(Fields, Property, Cell, Values),
    findall(Observation, rr_observed(Cell, Property, Observation), Observed).
rr_heard(clock(Time), Property, Latest, Event) :-
    (   Latest == none -> throw(error(existence_error(cell, before_tick), _))
    ;   rr_reads(Property, timed, _) -> Event = clock(Time)
    ;   Event = none
    ).

% rr_in_order(+Timing, +Cell, +Clock, +Time): a timed property needs times that never go back.
rr_in_order(untimed, _, _, _).
% if timed
rr_in_order(timed, Cell, Clock, Time) :-
    (   Time == none -> throw(error(existence_error(time, Cell), _))
    ;   Time @< Clock
    ->  rr_as_given(Clock, Latest), rr_as_given(Time, Given),
        throw(error(domain_error(not_before(Latest), Given), _))
    ;   true
    ).

% rr_verdict(+Ending, ?Success, ?Failure, -Verdict): Ending is the outcome of the run with END.
% Success and Failure are bound if the run without END derived them.
rr_verdict(success, Success, _, Verdict) :-
    (   nonvar(Success) -> Verdict = satisfied ; Verdict = presumably_satisfied ).
rr_verdict(failure, _, Failure, Verdict) :-
    (   nonvar(Failure) -> Verdict = violated ; Verdict = presumably_violated ).

% rr_worse(+A, +B, -Verdict): the verdict of a conjunction.
rr_worse(satisfied, B, B).
rr_worse(presumably_satisfied, B, Verdict) :-
    (   B == satisfied -> Verdict = presumably_satisfied ; Verdict = B ).
rr_worse(presumably_violated, B, Verdict) :-
    (   B == violated -> Verdict = violated ; Verdict = presumably_violated ).
rr_worse(violated, _, violated).

% rr_final(+Latest, -Verdict): the verdict if the trace ends here.
rr_final(satisfied, satisfied).
rr_final(presumably_satisfied, satisfied).
rr_final(presumably_violated, violated).
rr_final(violated, violated).

% --- From a state to the rules of its construction

% rr_advance(+State, +Property, +Event, -Next, -Verdict): runs the rules on a cell or a tick.
rr_advance(ground(State), Property, event(Observed, _, _), ground(Next), Verdict) :-   % if ground
    rr_ground_cell(Property, State, Observed, Next, Verdict).   % if ground
% if linear
rr_advance(linear(State), Property, Event, linear(Next), Verdict) :-
    rr_linear_event(Property, State, Event, Next, Verdict).

% rr_owed(+State, +Property, -Obligation): each thing that the state asks of the cells to come.
rr_owed(ground(State), Property, Obligation) :-   % if ground
    rr_ground_owed(part(all_of, 0), Property, State, Whole),   % if ground
    rr_conjunct(Whole, Obligation).   % if ground
% if linear
rr_owed(linear(State), Property, Obligation) :- rr_linear_owed(Property, State, Obligation).

% rr_failed(+State, +Property, +Event, -Obligation): what the state asked for and the event broke.
rr_failed(ground(State), Property, event(Observed, _, _), Obligation) :-   % if ground
    rr_ground_failed(Property, State, Observed, Obligation).   % if ground
% if linear
rr_failed(linear(State), Property, Event, Obligation) :-
    rr_linear_failed(Property, State, Event, Obligation).
