// All that a generated kernel needs, and its access to Arbor's shared arrays.
//
// A mechanism's own arrays, indices included, are padded to whole vectors. The
// shared arrays are not, and several synapses may point at one entry of them.
#ifndef ARBPKG_KERNEL_H
#define ARBPKG_KERNEL_H

#include "arbpkg_abi.h"
#include "arbpkg_math.h"
#include "arbpkg_scalar.h"
#include "arbpkg_vector.h"

#ifndef ARBPKG_ENTRY
#define ARBPKG_ENTRY arbpkg_mechanism
#endif

#define ARBPKG_INFINITY __builtin_inf()
#define ARBPKG_NAN __builtin_nan("")

// A v_place says where a vector of instances lies in a shared array.
typedef struct {
    const arb_index_type *index;
    int lanes; // those that are not padding
    int is_run; // a whole vector of consecutive entries
    int is_one; // a whole vector on one entry
} v_place;

// v_spread locates instances whose indices rise strictly.
ARBPKG_INLINE v_place v_spread(const arb_index_type *index, int lanes) {
    return (v_place){index, lanes, lanes == VW && index[VW - 1] - index[0] == VW - 1, 0};
}

// v_stacked locates instances whose indices are sorted but may repeat.
ARBPKG_INLINE v_place v_stacked(const arb_index_type *index, int lanes) {
    int is_run = lanes == VW && index[VW - 1] - index[0] == VW - 1;
    for (int i = 1; is_run && i < VW - 1; ++i) is_run = index[i] == index[0] + i;
    return (v_place){index, lanes, is_run, lanes == VW && index[VW - 1] == index[0]};
}

// v_anywhere locates instances whose indices are in no order.
ARBPKG_INLINE v_place v_anywhere(const arb_index_type *index, int lanes) {
    return (v_place){index, lanes, 0, 0};
}

#if VW == 8
#define ARBPKG_LANES(f) {f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)}
#elif VW == 4
#define ARBPKG_LANES(f) {f(0), f(1), f(2), f(3)}
#else
#define ARBPKG_LANES(f) {f(0), f(1)}
#endif

ARBPKG_INLINE vd v_read(const double *shared, v_place at) {
    if (at.is_run) return v_load(shared + at.index[0]);
    if (at.is_one) return v_set(shared[at.index[0]]);
#define ARBPKG_ENTRY_OF(lane) shared[at.index[lane]]
    return (vd)ARBPKG_LANES(ARBPKG_ENTRY_OF);
}

ARBPKG_INLINE void v_write(double *shared, v_place at, vd x) {
    if (at.is_run) {
        v_store(shared + at.index[0], x);
    } else {
        for (int i = 0; i < at.lanes; ++i) shared[at.index[i]] = x[i];
    }
}

// v_add_to goes lane by lane where entries may repeat, so that no update is lost.
ARBPKG_INLINE void v_add_to(double *shared, v_place at, vd x) {
    if (at.is_run) {
        v_store(shared + at.index[0], v_load(shared + at.index[0]) + x);
    } else if (at.is_one) {
        shared[at.index[0]] += v_sum(x);
    } else {
        for (int i = 0; i < at.lanes; ++i) shared[at.index[i]] += x[i];
    }
}

// Code that seldom runs calls these, which is much quicker to compile.
#define ARBPKG_COLD static __attribute__((noinline, cold, unused))
#define ARBPKG_COLD_TWIN(name) ARBPKG_OUTLINE vd v_cold_##name(vd x) { return v_##name(x); }
ARBPKG_COLD_TWIN(exp)
ARBPKG_COLD_TWIN(exp2)
ARBPKG_COLD_TWIN(expm1)
ARBPKG_COLD_TWIN(exprel)
ARBPKG_COLD_TWIN(exprelr)
ARBPKG_COLD_TWIN(log)
ARBPKG_COLD_TWIN(tanh)
ARBPKG_COLD vd v_cold_read(const double *shared, v_place at) { return v_read(shared, at); }
ARBPKG_COLD void v_cold_add_to(double *shared, v_place at, vd x) { v_add_to(shared, at, x); }

// v_multiplicity is how many synapses each instance from k on stands for.
ARBPKG_INLINE vd v_multiplicity(const arb_index_type *counts, long k) {
#define ARBPKG_COUNT_OF(lane) counts[k + lane]
    return counts ? (vd)ARBPKG_LANES(ARBPKG_COUNT_OF) : v_set(1);
}

ARBPKG_INLINE double s_multiplicity(const arb_index_type *counts, long k) { return counts ? counts[k] : 1; }

// An arbpkg_step is one line of a computation too long to be written as code.
typedef struct {
    unsigned short action, to, a, b;
} arbpkg_step;

enum { ARBPKG_ADD_PRODUCT, ARBPKG_SET_PRODUCT, ARBPKG_SET_QUOTIENT };

#define ARBPKG_RUN(name, number)                                                                           \
    static __attribute__((noinline, unused)) void name(number *slot, const arbpkg_step *step, int count) { \
        for (const arbpkg_step *end = step + count; step < end; ++step) {                                  \
            number a = slot[step->a], b = slot[step->b];                                                   \
            if (step->action == ARBPKG_ADD_PRODUCT) {                                                      \
                slot[step->to] += a * b;                                                                   \
            } else {                                                                                       \
                slot[step->to] = step->action == ARBPKG_SET_PRODUCT ? a * b : a / b;                       \
            }                                                                                              \
        }                                                                                                  \
    }
ARBPKG_RUN(v_run, vd)
ARBPKG_RUN(s_run, double)

#endif
