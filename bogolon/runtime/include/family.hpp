// What a family of Gaussians gives the compiled time stepping (bogolon/stepping/ridged.pyx).
//
// y holds complex float64 numbers, as (Re, Im): first the shapes (widths, momenta), then the
// amplitudes, in which ψ is linear. No function here may touch Python. Each struct belongs to a
// Python object, which owns `work` and whose method capsule() wraps the struct's address in a
// PyCapsule named "bogolon.Velocity" or "bogolon.Geometry".
#pragma once
#include <cstddef>

namespace bogolon {

// The equations of motion, in one precision. A double-double kernel widens and rounds by itself.
struct Velocity {
    void* work;
    // out = -i (K + ridge)⁻¹ h, where ridge[s] is added on the diagonal of shape s. Returns the
    // energy, or NaN if ψ cannot be normalised or `out` is not finite. An estimate of the scaled
    // cond K goes to `condition`, unless that is NULL.
    double (*evaluate)(void* work, double* couplings, double* ridge, double* y, double* out,
                       double* condition);
};

// What depends on ψ alone, in float64.
struct Geometry {
    void* work;
    // ⟨u|u⟩, Re⟨u|v⟩ and ⟨v|v⟩ of the changes of ψ that go with the changes u and v of y.
    void (*gram)(void* work, double* y, double* u, double* v, double* out);
    // The natural size of each of the first `count` parameters: for a shape, the change that alters
    // its Gaussian by about itself (Re A); for an amplitude, the value that normalises its term.
    void (*scales)(void* work, double* y, ptrdiff_t count, double* out);
    // The |ψ|² by which collapse is judged.
    double (*peak_density)(void* work, double* y);
    // The family's own list of complex means, such as the norm and ⟨r²⟩.
    void (*observe)(void* work, double* y, double* out);
};

}  // namespace bogolon
