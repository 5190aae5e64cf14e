# Between NumPy's arrays and the core's types.


cdef Matrix matrix_of(values) except *:
    cdef Matrix found
    found.rows, found.columns = values.shape
    found.data = vector_of(values)
    return found


cdef Widths widths_of(values) except *:
    array = np.ascontiguousarray(values, complex)
    cdef Pairs found = Pairs(<size_t>array.size)
    if not 0 < found.size() <= MOST_ORBITALS:
        raise ValueError(f"a basis cannot hold {found.size()} widths")
    memcpy(found.data(), address(array, 16 * found.size()), 16 * found.size())
    return widened(found)


cdef vector[Model] models_of(const Terms* terms, g) except *:
    cdef Vector all = vector_of(g)
    cdef size_t count = terms.count(), size = count + terms.arguments + 1, k, t
    cdef vector[Model] found = vector[Model](all.size() // size)
    if np.shape(g)[-1] != size:
        raise ValueError(f"a model has {size} numbers")
    for k in range(found.size()):
        found[k].terms, found[k].shift = terms, all[(k + 1) * size - 1]
        found[k].g.assign(all.begin() + k * size, all.begin() + k * size + count)
        found[k].arguments.assign(all.begin() + k * size + count, all.begin() + (k + 1) * size - 1)
        for t in range(count):
            if terms.per_a[t]:
                found[k].a = found[k].g[t] / terms.per_a[t]
    return found


cdef Demands demands_of(double accuracy, double worst_condition) noexcept nogil:
    cdef Demands found
    found.accuracy, found.worst_condition = accuracy, worst_condition
    return found


cdef flag is_wide(precision) except *:
    return PRECISIONS.index(precision)
