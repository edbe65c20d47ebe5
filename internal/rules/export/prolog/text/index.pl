% --- The index
% index(Seed, Tree) is a set of entries Label-Item. A label is Name-with(Values) or Name-since(T).
% The tree is a treap: it is sorted by entry, and random ranks keep it shallow, as the highest is on top.

% rr_found(+Query, +Index, -Item): each item whose label answers the query.
rr_found(Query, index(_, Tree), Item) :- rr_range(Query, From, To), !, rr_within(Tree, From, To, Item).

% rr_range(+Query, -From, -To): the labels with those values, with a start up to T, with that name,
% or all. In the standard order, 0 comes before every label and beyond/3 after.
rr_range(Name-with(Values), Name-with(Values), Name-with(Values)).
rr_range(Name-since(T), Name-0, Name-since(T)).
rr_range(Name-all, Name-0, Name-beyond(0, 0, 0)).
rr_range(all, 0, beyond(0, 0, 0)).

% rr_within(+Tree, +From, +To, -Item): each item with a label in the range, in order.
rr_within(tree(_, Label-Own, Left, Right), From, To, Item) :-
    (   Label @< From -> rr_within(Right, From, To, Item)
    ;   Label @> To -> rr_within(Left, From, To, Item)
    ;   ( rr_within(Left, From, To, Item) ; Item = Own ; rr_within(Right, From, To, Item) )
    ).

% rr_refile(+Entries, +Change, +Index, -Next): a Change of 1 adds the entries, and -1 removes them.
rr_refile([], _, Index, Index).
rr_refile([Entry|Entries], Change, index(Seed, Tree), Index) :-
    Rank is Seed * 48271 rem 2147483647,
    rr_split(Tree, Entry, Before, After),
    (   Change > 0 -> rr_join(Before, tree(Rank, Entry, empty, empty), Front) ; Front = Before ),
    rr_join(Front, After, Next),
    rr_refile(Entries, Change, index(Rank, Next), Index).

% rr_split(+Tree, +Entry, -Before, -After): the entries on each side of one.
rr_split(empty, _, empty, empty).
rr_split(tree(Rank, Own, Left, Right), Entry, Before, After) :-
    (   Own @< Entry -> Before = tree(Rank, Own, Left, Rest), rr_split(Right, Entry, Rest, After)
    ;   Own @> Entry -> After = tree(Rank, Own, Rest, Right), rr_split(Left, Entry, Before, Rest)
    ;   Before = Left, After = Right
    ).

% rr_join(+Before, +After, -Tree): all entries of the first tree come before those of the second.
rr_join(Before, After, Tree) :-
    (   Before == empty -> Tree = After
    ;   After == empty -> Tree = Before
    ;   Before = tree(Rank, Entry, Left, Right), After = tree(Other, _, _, _), Rank > Other
    ->  Tree = tree(Rank, Entry, Left, Rest), rr_join(Right, After, Rest)
    ;   After = tree(Rank, Entry, Left, Right),
        Tree = tree(Rank, Entry, Rest, Right), rr_join(Before, Left, Rest)
    ).
