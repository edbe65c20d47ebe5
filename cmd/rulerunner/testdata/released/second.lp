% Facts for the Datalog export of second.ltl, as release 266f193 documented it.
cell(c,1). time(c,1,0).        observed(c,1,"request").  field(c,1,"id","7"). field(c,1,"amount",decimal(125,-1)).
cell(c,2). time(c,2,ms(1500)). observed(c,2,"response"). field(c,2,"id","7"). field(c,2,"amount",13).
observed(c,2,"exists(tag)").   observed(c,2,"status>=500").
cell(d,1). time(d,1,utc(2024,3,1,12,30,5)). observed(d,1,"request"). field(d,1,"id","8"). field(d,1,"amount",nan).
tick(d,1,utc(2024,3,1,12,30,10,1)).
