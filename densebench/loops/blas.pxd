# SciPy's BLAS and LAPACK, on matrices that are stored column by column. Each comes with its stride,
# which is the distance between its columns. Triangles are lower ones. `blas` holds the addresses.
ctypedef const double* In
ctypedef const char* Flag
ctypedef struct Blas:
    void (*dgemm)(Flag, Flag, int*, int*, int*, double*, In, int*, In, int*, double*, double*, int*) noexcept nogil
    void (*dsyrk)(Flag, Flag, int*, int*, double*, In, int*, double*, double*, int*) noexcept nogil
    void (*dtrsm)(Flag, Flag, Flag, Flag, int*, int*, double*, In, int*, double*, int*) noexcept nogil
    void (*dgemv)(Flag, int*, int*, double*, In, int*, In, int*, double*, double*, int*) noexcept nogil
    void (*dtrsv)(Flag, Flag, Flag, int*, In, int*, double*, int*) noexcept nogil
    void (*dpotrf)(Flag, int*, double*, int*, int*) noexcept nogil

# C = beta C + alpha A Bᵀ, where C is m × n and A has k columns.
cdef inline void gemm(
    Blas* blas, int m, int n, int k, double alpha, In A, int a_stride, In B, int b_stride,
    double beta, double* C, int c_stride,
) noexcept nogil:
    blas.dgemm("N", "T", &m, &n, &k, &alpha, A, &a_stride, B, &b_stride, &beta, C, &c_stride)

# The same with A's first n rows for B, and only on and below the diagonal of C.
cdef inline void trapezoid(
    Blas* blas, int m, int n, int k, double alpha, In A, int a_stride, double beta, double* C,
    int c_stride,
) noexcept nogil:
    blas.dsyrk("L", "N", &n, &k, &alpha, A, &a_stride, &beta, C, &c_stride)
    gemm(blas, m - n, n, k, alpha, A + n, a_stride, A, a_stride, beta, C + n, c_stride)

# B = B L⁻ᵀ, where B is m × n.
cdef inline void trsm(
    Blas* blas, int m, int n, In L, int l_stride, double* B, int b_stride
) noexcept nogil:
    cdef double one = 1.0
    blas.dtrsm("R", "L", "T", "N", &m, &n, &one, L, &l_stride, B, &b_stride)

# y = beta y + alpha A x, with Aᵀ for A if `way` is "T". A is m × n.
cdef inline void gemv(
    Blas* blas, Flag way, int m, int n, double alpha, In A, int stride, In x, double beta, double* y
) noexcept nogil:
    cdef int step = 1
    blas.dgemv(way, &m, &n, &alpha, A, &stride, x, &step, &beta, y, &step)

# x = L⁻¹ x, or L⁻ᵀ x if `way` is "T".
cdef inline void trsv(Blas* blas, Flag way, int n, In L, int stride, double* x) noexcept nogil:
    cdef int step = 1
    blas.dtrsv("L", way, "N", &n, L, &stride, x, &step)

# The Cholesky factor, in place. Returns whether a pivot broke down.
cdef inline bint potrf(Blas* blas, int n, double* A, int stride) noexcept nogil:
    cdef int failed = 0
    blas.dpotrf("L", &n, A, &stride, &failed)
    return failed != 0
