% The built-in predicates that are best written in Prolog. A program cannot
% redefine them. Names that start with $ are private to the machine.

% Control

false :- fail.

once(Goal) :- call(Goal), !.

repeat.
repeat :- repeat.

% An exception backtracks into the second clause. So does plain failure, but
% then there is no ball.
catch(Goal, _, _) :-
    '$enter_catch',
    call(Goal),
    '$leave_catch'.
catch(_, Catcher, Recovery) :-
    '$caught'(Ball),
    (   Ball = Catcher -> call(Recovery) ; throw(Ball) ).

'$error'(Error) :- throw(error(Error, _)).

'$need'(Type, Term) :-
    (   call(Type, Term) -> true
    ;   var(Term) -> '$error'(instantiation_error)
    ;   '$error'(type_error(Type, Term))
    ).

% Flags: those that say how large an integer can be

current_prolog_flag(bounded, true).
current_prolog_flag(max_integer, 9223372036854775807).

% Terms

X \= Y :- \+ X = Y.

float(_) :- fail.

ground(Term) :- term_variables(Term, []).

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before),
            General = Specific,
            term_variables(Before, After),
            Before == After ).

% All solutions

findall(Template, Goal, Solutions) :-
    '$new_bag'(Bag),
    (   call(Goal), '$collect'(Bag, Template), fail
    ;   arg(1, Bag, Reversed), '$reverse'(Reversed, [], Solutions)
    ).

_ ^ Goal :- call(Goal).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

bagof(Template, Quantified, Bag) :-
    '$unquantify'(Quantified, Goal, Hidden),
    term_variables(Template-Hidden, Bound),
    term_variables(Bound-Goal, All),
    '$append'(Bound, Free, All),
    findall(Free-Template, Goal, Pairs),
    '$share_variables'(Pairs, _),
    keysort(Pairs, Sorted),
    '$group'(Sorted, Groups),
    '$member'(Free-Bag, Groups).

'$unquantify'(Quantified, Goal, Hidden) :-
    (   nonvar(Quantified), Quantified = Some^Inner
    ->  Hidden = [Some|More], '$unquantify'(Inner, Goal, More)
    ;   Goal = Quantified, Hidden = []
    ).

% Keys that differ only in the names of their variables become identical.
'$share_variables'([], _).
'$share_variables'([Key-_|Pairs], Shared) :-
    term_variables(Key, Variables),
    '$append'(Variables, _, Shared),
    '$share_variables'(Pairs, Shared).

% '$group'(+SortedPairs, -Groups): each group is Key-Values.
'$group'([], []).
'$group'([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest),
    '$group'(Rest, Groups).

'$same_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Other-Value|Later], Other == Key
    ->  Values = [Value|More], '$same_key'(Later, Key, More, Rest)
    ;   Values = [], Rest = Pairs
    ).

% Clauses

clause(Head, Body) :- '$clause'(Head, Body, _, access).

retract(Clause) :-
    (   Clause = (Head :- Body) -> true ; Head = Clause, Body = true ),
    '$clause'(Head, Body, Reference, modify),
    '$erase'(Reference).

retractall(Head) :-
    '$need'(callable, Head),
    functor(Head, Name, Arity),
    '$dynamic'(Name, Arity),
    (   retract((Head :- _)), fail ; true ).

dynamic(Indicators) :-
    \+ ( '$indicator'(Indicators, Name, Arity), \+ '$dynamic'(Name, Arity) ).

% Clauses may come in any order and from any text, so these need do nothing.
discontiguous(_).
multifile(_).

'$indicator'(Term, Name, Arity) :-
    (   var(Term) -> '$error'(instantiation_error)
    ;   Term = Name/Arity -> true
    ;   ( Term = (First, Rest) ; Term = [First|Rest] )
    ->  ( '$indicator'(First, Name, Arity) ; '$indicator'(Rest, Name, Arity) )
    ;   Term \== [], '$error'(type_error(predicate_indicator, Term))
    ).

% Atoms

char_code(Char, Code) :-
    (   var(Char) -> '$need'(integer, Code), atom_codes(Char, [Code])
    ;   atom(Char), atom_codes(Char, [Only]) -> Code = Only
    ;   '$error'(type_error(character, Char))
    ).

atom_concat(Front, Back, Whole) :-
    (   nonvar(Front), nonvar(Back)
    ->  atom_codes(Front, Fs), atom_codes(Back, Bs),
        '$append'(Fs, Bs, Ws), atom_codes(Joined, Ws), Whole = Joined
    ;   atom_codes(Whole, Ws), '$append'(Fs, Bs, Ws),
        atom_codes(Front, Fs), atom_codes(Back, Bs)
    ).

sub_atom(Atom, Before, Length, After, Sub) :-
    atom_codes(Atom, Codes),
    (   var(Sub) -> true ; atom_codes(Sub, Middle) ),
    '$split'(Codes, 0, Before, _, Rest),
    '$split'(Rest, 0, Length, Middle, Back),
    '$length'(Back, 0, After),
    atom_codes(Sub, Middle).

'$split'(List, Count, Count, [], List).
'$split'([Item|Items], Sofar, Count, [Item|Front], Back) :-
    Sofar \== Count,
    Next is Sofar + 1,
    '$split'(Items, Next, Count, Front, Back).

% Lists, under names that a program's own append/3 or member/2 leaves alone

'$append'([], List, List).
'$append'([Item|Items], List, [Item|Rest]) :- '$append'(Items, List, Rest).

'$member'(Item, [First|Rest]) :- '$member'(Rest, First, Item).

'$member'(_, Item, Item).
'$member'([Next|Rest], _, Item) :- '$member'(Rest, Next, Item).

'$select'(Item, [Item|Rest], Rest).
'$select'(Item, [Other|Items], [Other|Rest]) :- '$select'(Item, Items, Rest).

'$reverse'([], Reversed, Reversed).
'$reverse'([Item|Items], Sofar, Reversed) :- '$reverse'(Items, [Item|Sofar], Reversed).

'$length'([], Length, Length).
'$length'([_|Items], Sofar, Length) :-
    Sofar \== Length,
    Next is Sofar + 1,
    '$length'(Items, Next, Length).

'$nth'([First|Rest], Here, Index, Item) :-
    (   Here == Index -> Item = First
    ;   Index = Here, Item = First
    ;   Next is Here + 1, '$nth'(Rest, Next, Index, Item)
    ).
