% rr_claim(What, Export): the export with that fingerprint takes those predicates, or that name.
input_error(exports(A,B), "two exports are loaded together; give each its own --module") :-
    rr_claim(What,A), rr_claim(What,B), A < B.
