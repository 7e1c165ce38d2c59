// Opens a catalogue as Arbor does, and prints its mechanisms. Needs only Arbor's headers.
#include <dlfcn.h>

#include <iostream>
#include <span>

#include <arbor/mechanism_abi.h>

int main(int argc, char** argv) {
    if (argc != 2) {
        std::cerr << "usage: describe CATALOGUE.so\n";
        return 2;
    }
    void* library = dlopen(argv[1], RTLD_NOW);
    void* entry = library ? dlsym(library, "get_catalogue") : nullptr;
    if (!entry) {
        std::cerr << dlerror() << '\n';
        return 1;
    }
    int count = 0;
    auto mechanisms = static_cast<const arb_mechanism*>(reinterpret_cast<const void* (*)(int*)>(entry)(&count));
    for (const auto& mechanism: std::span(mechanisms, count)) {
        const arb_mechanism_type type = mechanism.type();
        std::cout << type.name << '\n';
        for (auto fields: {std::span(type.globals, type.n_globals), std::span(type.parameters, type.n_parameters)}) {
            for (const auto& field: fields) {
                std::cout << "  " << field.name << " = " << field.default_value << ' ' << field.unit << '\n';
            }
        }
    }
    return count == 0;
}
