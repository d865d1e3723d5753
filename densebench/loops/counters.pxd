# Counters that threads share. What a thread wrote before it raised one is seen by all who wait.
cdef extern from *:
    """
    #ifdef _WIN32
    __declspec(dllimport) int __stdcall SwitchToThread(void);
    #define sched_yield SwitchToThread
    #else
    #include <sched.h>
    #endif
    static int raise_counter(int *c) { return __atomic_fetch_add(c, 1, __ATOMIC_ACQ_REL); }
    static void wait_for(int *c) { while (!__atomic_load_n(c, __ATOMIC_ACQUIRE)) sched_yield(); }
    """
    int raise_counter(int* counter) noexcept nogil  # returns the value that it had
    void wait_for(int* counter) noexcept nogil  # until it is above zero
