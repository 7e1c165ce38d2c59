NEURON { SUFFIX argument }
STATE { s }
INITIAL {
    LOCAL a, b
    a = 2
    b = next(a)
    s = 10*a + b
}
BREAKPOINT { }
FUNCTION next(a) {
    a = a + 1
    next = a
}
