/* Loads a catalogue as Arbor does, and prints how many mechanisms it has. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv) {
    void *library = dlopen(argv[1], RTLD_NOW);
    if (!library) return puts(dlerror()), 1;
    int count = -1;
    ((void *(*)(int *))dlsym(library, "get_catalogue"))(&count);
    printf("%d mechanisms\n", count);
}
