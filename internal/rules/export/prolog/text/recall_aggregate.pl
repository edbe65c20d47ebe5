rr_recalled(aggregate(Name, Lag, Window), Before, Cell, Name-New) :-
    (   rr_member(Name-Kept, Before) -> Old = Kept ; Old = witnesses([], []) ),
    (   rr_back(Lag, Cell, Own) -> rr_gather(Old, Name, Window, Own, New) ; New = Old ).
