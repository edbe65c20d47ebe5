package rulerunner

var WithOptionNames = withOptionNames
