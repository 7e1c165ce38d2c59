: Each built-in function and operator, as the rate of a state of its own.
NEURON { SUFFIX functions  NONSPECIFIC_CURRENT i }
PARAMETER { diam  area  zero = 0 }
STATE { smooth steps corners order signs logic shape calls }
INITIAL {
    smooth = 0  steps = 0  corners = 0  order = 0  signs = 0  logic = 0  calls = 0
    shape = area/1000 + diam/7
}
BREAKPOINT {
    SOLVE sums METHOD cnexp
    i = 1e-4*(v + 40)
}
DERIVATIVE sums {
    LOCAL x, truth, y
    x = (v + 50)/30
    truth = 0
    if (x > 0 && x <= 1 || x < -0.6) { truth = 1 }
    IF (zero == 0) { truth = truth + 2 } ELSE { truth = truth - 2 }
    if (zero != 0) { truth = 100 } else { if (x > 2) { truth = truth + 4 } }
    y = twice(twice(x) + clip(x)) + clip(-x)
    smooth' = sin(x) + 2*cos(x) + 3*tanh(x) + 4*sigmoid(x) + exprelr(x) + exprelr(zero) + log(1 + x*x) + sqrt(fabs(x))
    steps' = step(x) + 2*step_left(x) + 4*step_right(x) + 8*signum(x) + step(zero) + 2*step_left(zero) + 4*step_right(zero) + signum(zero)
    corners' = relu(x) + min(x, 0.3) - 2*max(x, 1) + safeinv(x + 9) + 1e-16*safeinv(zero)
    order' = 2^x^2/1e3 + 1/2*x - 8/4/2 - x - 1 - .5e1 + 2.E-1
    signs' = x*-2 + 2^(-x) - (-x)^3 + +x
    logic' = truth
    calls' = y
}
FUNCTION twice(x) {
    LOCAL y
    y = x
    twice = y + x
}
FUNCTION clip(y) {
    clip = y
    if (y > 0.5) { clip = twice(0.25) }
}
