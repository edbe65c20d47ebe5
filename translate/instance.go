package translate

type factName struct{}
type instance struct{}
