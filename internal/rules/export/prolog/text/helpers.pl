% --- Helpers
% ISO Prolog has no library of lists, and its atoms need not reach beyond ASCII.

% rr_member(?Item, +List)
rr_member(X, [Y|Ys]) :- ( X = Y ; rr_member(X, Ys) ).

% rr_append(?Front, ?Back, ?Both)
rr_append([], Back, Back).
rr_append([X|Front], Back, [X|Both]) :- rr_append(Front, Back, Both).

% rr_select(+Item, +List, -Others)
rr_select(X, [X|Ys], Ys).
rr_select(X, [Y|Ys], [Y|Zs]) :- rr_select(X, Ys, Zs).

% rr_count(+Items, +Before, -After): adds the length of a list to a number.
rr_count([], Count, Count).
rr_count([_|Items], Before, Count) :- After is Before + 1, rr_count(Items, After, Count).

% rr_take(+Count, +Items, -Taken): at most that many from the front.
rr_take(Count, Items, Taken) :-
    (   Count > 0, Items = [Item|Others]
    ->  Taken = [Item|Rest], Fewer is Count - 1, rr_take(Fewer, Others, Rest)
    ;   Taken = []
    ).

% rr_divide(+N, +By, -Floor, -Rest): without mod, which ichiban/prolog works out in floats.
rr_divide(N, By, Floor, Rest) :-
    Whole is N // By,
    Left is N - Whole * By,
    (   Left < 0 -> Floor is Whole - 1, Rest is Left + By ; Floor = Whole, Rest = Left ).

% rr_spelled(?Name, +Characters, +Bytes): a name as atoms and codes, for a Prolog that has Unicode
% and for one that reads UTF-8 as bytes.
rr_spelled(Name, Characters, Bytes) :-
    (   rr_has_unicode -> rr_codes(Characters, Codes) ; rr_codes(Bytes, Codes) ),
    (   var(Name) -> atom_codes(Name, Codes)
    ;   atom_codes(Name, Given), Given == Codes
    ).

% rr_has_unicode: GNU Prolog has not.
rr_has_unicode :- catch(char_code(_, 256), _, fail).

% rr_codes(+Pieces, -Codes): joins atoms and codes.
rr_codes([], []).
rr_codes([Piece|Pieces], Codes) :-
    (   atom(Piece) -> atom_codes(Piece, Front) ; Front = [Piece] ),
    rr_append(Front, Back, Codes),
    rr_codes(Pieces, Back).

% rr_expected(+Type, +Term): raises the error for a term that is not of the type.
rr_expected(Type, Term) :-
    (   var(Term) -> throw(error(instantiation_error, _))
    ;   throw(error(type_error(Type, Term), _))
    ).
