% Constraint Handling Rules, compiled to clauses at the end of the text that
% holds them, with the refined operational semantics.
%
% A stored constraint is the entry Alive-Constraint. Alive is a variable until
% a rule removes the constraint, and variables compare by age, so it also tells
% which of two entries is older. Backtracking restores the store.
%
% A new constraint is stored, and then tries each rule head that it may match,
% an occurrence, in program order. Binding a variable wakes no constraint. So
% there is no need for a propagation history: a propagation rule fires for a
% set of constraints only when the newest of them is the active one.
%
% The store is indexed on each argument that some rule looks a partner up by,
% as that argument was when the constraint was stored. Occurrences are indexed
% on the first argument, where that is ground.
%
% Modes, types in them and options are accepted and ignored. There is no
% chr_type declaration and no pragma, and a guard is trusted to bind nothing
% in the heads.

:- op(1200, xfx, @).
:- op(1180, xfx, [==>, <=>]).
:- op(1150, fx, chr_constraint).
:- op(1100, xfx, \).
:- op(200, fy, ?).

:- dynamic chr_declared/2.    % Name, Arity
:- dynamic chr_pending/2.     % the same, until compiled
:- dynamic chr_occurrence/3.  % Name, Arity, occurrence(Active, Partners, Guard, Body, Kind)
:- dynamic chr_index/3.       % Name, Arity, Position of an argument; 0 for none
:- dynamic chr_clause/1.      % the output
:- dynamic chr_counter/1.

chr_counter(0).

% What a program calls

chr_option(_, _).

chr_constraint(Specs) :-
    chr_conjuncts(Specs, List),
    \+ ( '$member'(Spec, List), \+ chr_declare(Spec) ).

current_chr_constraint(Constraint) :- find_chr_constraint(Constraint).

find_chr_constraint(Constraint) :-
    (   var(Constraint) -> true ; functor(Constraint, Name, Arity) ),
    chr_declared(Name, Arity),
    chr_table(Name, Arity, 0, Table),
    '$entries'(Table, [], Entries),
    '$member'(Alive-Constraint, Entries),
    var(Alive).

% What the compiled rules call

chr_alive([]).
chr_alive([Alive-_|Entries]) :- var(Alive), chr_alive(Entries).

% Reading

chr_declare(Spec) :-
    '$need'(callable, Spec),
    (   Spec = Name/Arity, integer(Arity) -> '$need'(atom, Name)
    ;   functor(Spec, Name, Arity)
    ),
    (   chr_declared(Name, Arity) -> true
    ;   assertz(chr_declared(Name, Arity)),
        assertz(chr_pending(Name, Arity)),
        assertz(chr_index(Name, Arity, 0))
    ).

chr_expansion(Term, _) :- var(Term), !, fail.
chr_expansion((_ @ Rule), []) :- chr_expansion(Rule, []).
chr_expansion((Heads ==> Right), []) :-
    chr_heads(Heads, kept, Kept),
    chr_rule(Kept, Right, propagation).
chr_expansion((Left <=> Right), []) :-
    (   nonvar(Left), Left = (Stay \ Go) -> chr_heads(Stay, kept, Kept)
    ;   Go = Left, Kept = []
    ),
    chr_heads(Go, removed, Removed),
    '$append'(Removed, Kept, Heads),
    chr_rule(Heads, Right, simplification).
chr_expansion(end_of_file, Clauses) :-
    chr_compile,
    findall(Clause, retract(chr_clause(Clause)), Clauses).

% A head is head(Constraint, Fate, Entry).
chr_heads(Conjunction, Fate, Heads) :-
    chr_conjuncts(Conjunction, Constraints),
    chr_each_head(Constraints, Fate, Heads).

chr_each_head([], _, []).
chr_each_head([Constraint|Constraints], Fate, [head(Constraint, Fate, _)|Heads]) :-
    '$need'(callable, Constraint),
    functor(Constraint, Name, Arity),
    (   chr_pending(Name, Arity) -> true
    ;   '$error'(existence_error(chr_constraint, Name/Arity))
    ),
    chr_each_head(Constraints, Fate, Heads).

chr_rule(Heads, Right, Kind) :-
    (   nonvar(Right), Right = (Guard | Body) -> true ; Guard = true, Body = Right ),
    (   '$select'(Active, Heads, Partners),
        Active = head(Constraint, _, _),
        functor(Constraint, Name, Arity),
        assertz(chr_occurrence(Name, Arity, occurrence(Active, Partners, Guard, Body, Kind))),
        fail
    ;   true
    ).

% Compiling constraints

% The entry clauses come last, when the rules have asked for all their indexes.
chr_compile :-
    findall(Name/Arity-First,
            ( retract(chr_pending(Name, Arity)),
              findall(O, retract(chr_occurrence(Name, Arity, O)), Occurrences),
              chr_runs(Occurrences, First) ),
            Constraints),
    \+ ( '$member'(Name/Arity-First, Constraints), \+ chr_entry_clauses(Name, Arity, First) ).

chr_entry_clauses(Name, Arity, First) :-
    functor(Constraint, Name, Arity),
    findall(Position, chr_index(Name, Arity, Position), Positions),
    chr_updates(Positions, Constraint, Entry, Insert, Prune),
    chr_goal(First, Entry, Activate),
    chr_emit((Constraint :- Entry = _-Constraint, Insert, Activate)),
    chr_removal(Constraint, removed-Constraint, Removal),
    chr_emit((Removal :- Prune)).

chr_updates([], _, _, true, true).
chr_updates([Position|Positions], Constraint, Entry,
            ('$insert'(Table, Key, Entry), Insert), ('$prune'(Table, Key), Prune)) :-
    chr_key(Constraint, Position, Table, Key),
    chr_updates(Positions, Constraint, Entry, Insert, Prune).

chr_removal(Constraint, Entry, Removal) :-
    functor(Constraint, Name, Arity),
    chr_table(Name, Arity, remove, Predicate),
    Removal =.. [Predicate, Entry].

chr_key(Constraint, Position, Table, Key) :-
    functor(Constraint, Name, Arity),
    chr_table(Name, Arity, Position, Table),
    (   Position == 0 -> Key = [] ; arg(Position, Constraint, Key) ).

% Compiling occurrences
%
% Each becomes a predicate of the active entry, which ends by calling the next.
% The name "true" stands for the end of that chain.

% A run of occurrences with ground first arguments becomes one chain per argument.
chr_runs([], true).
chr_runs([Occurrence|Occurrences], First) :-
    chr_keyed_run([Occurrence|Occurrences], Run, Rest),
    (   Run = [_, _|_]
    ->  chr_runs(Rest, Next), chr_switch(Run, Next, First)
    ;   chr_runs(Occurrences, Next), chr_chain([Occurrence], Next, First)
    ).

chr_keyed_run(Occurrences, Run, Rest) :-
    (   Occurrences = [Occurrence|Later],
        Occurrence = occurrence(head(Constraint, _, _), _, _, _, _),
        compound(Constraint), arg(1, Constraint, Key), ground(Key)
    ->  '$hash'(Key, Hash), Run = [Hash-Occurrence|More], chr_keyed_run(Later, More, Rest)
    ;   Run = [], Rest = Occurrences
    ).

chr_switch(Run, Next, First) :-
    chr_fresh_name(First),
    keysort(Run, Sorted),
    '$group'(Sorted, Groups),
    Switch =.. [First, Hash, Entry],
    chr_goal(First, Entry, Head),
    chr_emit((Head :- Entry = _-Constraint, arg(1, Constraint, Key), '$hash'(Key, Hash), Switch)),
    (   '$member'(Hash-Occurrences, Groups),
        chr_chain(Occurrences, Next, Case),
        chr_goal(Case, Entry, Goal),
        chr_emit((Switch :- !, Goal)),
        fail
    ;   chr_goal(Next, Entry, Goal),
        chr_emit((Switch :- Goal))
    ).

chr_chain([], Next, Next).
chr_chain([Occurrence|Occurrences], Last, Name) :-
    chr_chain(Occurrences, Last, Next),
    chr_fresh_name(Name),
    \+ \+ chr_occurrence_clause(Occurrence, Name, Next).

% The plan lists, for each partner, step(Entry, Lookup, Entries, Test, Known):
% the goal Lookup gives the Entries to try, and Test checks one. Known holds
% the variables that matching the earlier heads has bound.
chr_occurrence_clause(occurrence(Active, Partners, Guard, Body, Kind), Name, Next) :-
    Active = head(Constraint, Fate, Entry),
    chr_goal(Name, Entry, Head),
    chr_goal(Next, Entry, Continue),
    chr_match_entry(Constraint, Entry, Alive, [], Known, Match),
    chr_plan(Partners, Known, Kind-Alive, [Active], Plan),
    chr_removals([Active|Partners], Removals),
    (   Fate == removed
    ->  chr_search(Plan, Search),
        chr_emit((Head :- Match, Search, Guard -> Removals, Body ; Continue))
    ;   chr_loops(Plan, [Entry], Match, Guard, (Removals, Body), Loops),
        chr_emit((Head :- Loops, ( Entry = Still-_, var(Still) -> Continue ; true )))
    ).

chr_removals([], true).
chr_removals([head(Constraint, Fate, Entry)|Heads], Removals) :-
    (   Fate == removed -> chr_removal(Constraint, Entry, Removal), Removals = (Removal, Rest)
    ;   Removals = Rest
    ),
    chr_removals(Heads, Rest).

% A partner that an index can find is sought before one that needs a scan.
chr_plan([], _, _, _, []).
chr_plan([First|Others], Known, Kind-Active, Chosen, [Step|Plan]) :-
    (   '$select'(Partner, [First|Others], Rest),
        Partner = head(Constraint, _, Entry),
        chr_known_argument(Constraint, Known, Position)
    ->  true
    ;   Partner = First, Partner = head(Constraint, _, Entry), Rest = Others, Position = 0
    ),
    functor(Constraint, Name, Arity),
    (   chr_index(Name, Arity, Position) -> true ; assertz(chr_index(Name, Arity, Position)) ),
    chr_key(Constraint, Position, Table, Key),
    chr_match_entry(Constraint, Entry, Alive, Known, Known1, Match),
    (   Kind == propagation -> Eligible = (Alive @< Active) ; Eligible = var(Alive) ),
    chr_distinct(Chosen, Constraint, Entry, Distinct),
    Step = step(Entry, '$entries'(Table, Key, Entries), Entries, (Match, Eligible, Distinct), Active-Chosen),
    chr_plan(Rest, Known1, Kind-Active, [Partner|Chosen], Plan).

chr_known_argument(Constraint, _, 0) :- atom(Constraint), !.
chr_known_argument(Constraint, Known, Position) :-
    Constraint =.. [_|Args],
    '$nth'(Args, 1, Position, Arg),
    chr_all_known(Arg, Known).

chr_all_known(Term, Known) :- term_variables(Known-Term, Variables), Variables == Known.

% An entry fills one head only.
chr_distinct([], _, _, true).
chr_distinct([head(Other, _, Used)|Heads], Constraint, Entry, Distinct) :-
    (   Other \= Constraint -> Distinct = Rest ; Distinct = (Entry \== Used, Rest) ),
    chr_distinct(Heads, Constraint, Entry, Rest).

% A rule that removes the active constraint fires at most once, so backtracking finds its partners.
chr_search([], true).
chr_search([step(Entry, Lookup, Entries, Test, _)|Plan], (Lookup, '$member'(Entry, Entries), Test, Search)) :-
    chr_search(Plan, Search).

% One that keeps it fires for all partners, and backtracking would undo that: it needs a loop for each.
% Held lists the entries chosen so far, which a firing may have removed.
chr_loops([], _, Match, Guard, Fire, ( Match, Guard -> Fire ; true )).
chr_loops([Step|Plan], Chosen, Match, Guard, Fire, ( Match -> Lookup, Start ; true )) :-
    Step = step(Entry, Lookup, Entries, Test, Known),
    chr_loops(Plan, [Entry|Held], Test, Guard, Fire, Inner),
    chr_shared(Known, Inner, Variables),
    chr_fresh_name(Name),
    Start =.. [Name, Entries, Chosen|Variables],
    Stop =.. [Name, [], _|Variables],
    Head =.. [Name, [Entry|Rest], Held|Variables],
    Again =.. [Name, Rest, Held|Variables],
    chr_emit(Stop),
    chr_emit((Head :- Inner, ( Rest \== [], chr_alive(Held) -> Again ; true ))).

% Shared lists the variables that occur in both terms.
chr_shared(Left, Right, Shared) :-
    term_variables(Right, Rights),
    term_variables(Rights-Left, All),
    '$append'(Rights, OnlyLeft, All),
    term_variables(OnlyLeft-Left, Lefts),
    '$append'(OnlyLeft, Shared, Lefts).

% Matching, unlike unification, binds only the variables of the head.

chr_match_entry(Constraint, Entry, Alive, Known0, Known, (Entry = Alive-Shape, Match)) :-
    chr_match_arguments(Constraint, Shape, Known0, Known, Match).

chr_match_arguments(Pattern, Shape, Known0, Known, Match) :-
    Pattern =.. [Name|Patterns],
    chr_match_each(Patterns, Args, Known0, Known, Match),
    Shape =.. [Name|Args].

chr_match_each([], [], Known, Known, true).
chr_match_each([Pattern|Patterns], [Arg|Args], Known0, Known, (Match, Rest)) :-
    (   chr_all_known(Pattern, Known0) -> Match = (Arg == Pattern), Known1 = Known0
    ;   var(Pattern) -> Arg = Pattern, Match = true, Known1 = [Pattern|Known0]
    ;   Match = (nonvar(Arg), Arg = Shape, Inner),
        chr_match_arguments(Pattern, Shape, Known0, Known1, Inner)
    ),
    chr_match_each(Patterns, Args, Known1, Known, Rest).

% Small things

chr_conjuncts(Term, List) :-
    (   nonvar(Term), Term = (First, Rest) -> List = [First|More], chr_conjuncts(Rest, More)
    ;   List = [Term]
    ).

chr_emit(Clause) :- assertz(chr_clause(Clause)).

chr_goal(Name, Entry, Goal) :- ( Name == true -> Goal = true ; Goal =.. [Name, Entry] ).

chr_fresh_name(Name) :-
    once(retract(chr_counter(N))),
    Next is N + 1,
    assertz(chr_counter(Next)),
    atom_concat('$chr ', N, Name).

chr_table(Name, Arity, Purpose, Table) :-
    chr_join(['$chr ', Name, /, Arity, ' ', Purpose], Codes),
    atom_codes(Table, Codes).

chr_join([], []).
chr_join([Part|Parts], Codes) :-
    atom_codes(Part, Front),
    '$append'(Front, Rest, Codes),
    chr_join(Parts, Rest).
