// Stands in for Arbor under an emulator: host LIBRARY POTENTIAL...
//
// Runs the library's first mechanism, a density without ions, for 1 ms at each
// potential. Prints a line of states and current for each.
#include "arbpkg_abi.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 64 }; // instances with padding, and fields of each kind

static _Alignas(64) double v[MOST], i[MOST], g[MOST], weight[MOST], parameters[MOST][MOST], states[MOST][MOST];
static _Alignas(64) int nodes[MOST];

int main(int argc, char **argv) {
    int width = argc - 2, count = 0;
    if (width < 1 || width > MOST / 2) return 2;
    void *library = dlopen(argv[1], RTLD_NOW);
    if (!library) return fputs(dlerror(), stderr), 1;
    const arb_mechanism *mechanisms = ((const arb_mechanism *(*)(int *))dlsym(library, "get_catalogue"))(&count);
    if (count < 1) return 1;
    arb_mechanism_type type = mechanisms->type();
    arb_mechanism_interface *kernels = mechanisms->i_cpu();

    double globals[MOST], *parameter_rows[MOST], *state_rows[MOST];
    for (int k = 0; k < MOST; k++) {
        nodes[k] = k < width ? k : width - 1;
        weight[k] = k < width;
        v[k] = atof(argv[2 + nodes[k]]);
        parameter_rows[k] = parameters[k], state_rows[k] = states[k];
        for (unsigned f = 0; f < type.n_parameters; f++) parameters[f][k] = type.parameters[f].default_value;
    }
    for (unsigned f = 0; f < type.n_globals; f++) globals[f] = type.globals[f].default_value;
    arb_mechanism_ppack pack = {
        .width = width, .dt = 0.025, .vec_v = v, .vec_i = i, .vec_g = g, .node_index = nodes, .weight = weight,
        .parameters = parameter_rows, .state_vars = state_rows, .globals = globals,
    };

    kernels->init_mechanism(&pack);
    for (int step = 0; step < 40; step++) kernels->advance_state(&pack);
    kernels->compute_currents(&pack);

    for (int k = 0; k < width; k++) {
        for (unsigned f = 0; f < type.n_state_vars; f++) printf("%s=%.17g ", type.state_vars[f].name, states[f][k]);
        printf("i=%.17g\n", i[k]);
    }
    return 0;
}
