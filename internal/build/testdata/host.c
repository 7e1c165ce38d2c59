/* Stands in for Arbor, and for a mechanism in each of two instruction sets. */
#include <stdio.h>

#include "arbpkg_abi.h"

static arb_mechanism_interface *say_wide(void) { return puts("wide"), NULL; }
static arb_mechanism_interface *say_narrow(void) { return puts("narrow"), NULL; }
const arb_mechanism wide = {.i_cpu = say_wide}, narrow = {.i_cpu = say_narrow};

const void *get_catalogue(int *count);

int main(void) {
    int count = -1;
    const arb_mechanism *mechanisms = get_catalogue(&count);
    printf("%d ", count);
    if (count > 0) mechanisms[0].i_cpu();
}
