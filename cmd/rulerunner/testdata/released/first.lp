% Facts for the Datalog export of first.ltl, as release 144fbef documented it.
cell(one,1). observed(one,1,"c").
cell(one,2). observed(one,2,"b"). observed(one,2,"status >= 500").
cell("two",1). observed("two",1,("a",9,"b",)).
#show certain(P,C,N) : outcome(P,C,N,ends,O), outcome(P,C,N,continues,O).
