NEURON { VOLTAGE_PROCESS ceiling  RANGE top }
PARAMETER { top = -5 (mV) }
BREAKPOINT { v = min(v, top) }
