% main proves each example/1, and prints those that fail.
main :-
    findall(Goal, ( example(Goal), \+ catch(Goal, _, fail) ), Failed),
    (   Failed == [] -> write(proved) ; writeq(Failed) ),
    nl.

raises(Goal, Error) :- catch(( Goal, fail ), error(Error, _), true).
