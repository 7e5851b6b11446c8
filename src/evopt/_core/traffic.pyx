"""Dynamic traffic assignment."""

from libc.stdint cimport int64_t, uint32_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from evopt._core.bridge cimport F64, Runtime, f64, runtime, to_array
from evopt._core.roads cimport Journeys, Roads, view_journeys, view_roads


cdef extern from "traffic/assignment.hpp" namespace "evopt::traffic" nogil:
    const int kHorizonH

    cdef cppclass Supply:
        F64 capacity_per_h
        F64 storage

    cdef cppclass Kernel "evopt::traffic::Assignment":
        Kernel(Roads&, Supply&, Journeys&) except +
        void load(Runtime&) except +
        double reroute(double, Runtime&) except +
        int64_t arrived()
        double vehicle_h()
        vector[float] delay_h() except +
        vector[uint32_t] entries() except +

HORIZON_H = kHorizonH


cdef class Assignment:
    cdef unique_ptr[Kernel] kernel
    cdef object lent  # the arrays that the kernel reads

    def __cinit__(self, network, capacity_per_h, storage, origin, destination, depart_h):
        cdef Roads roads
        cdef Supply supply
        cdef Journeys vehicles
        self.lent = (network, capacity_per_h, storage, origin, destination, depart_h)
        view_roads(roads, network)
        view_journeys(vehicles, origin, destination, depart_h)
        supply.capacity_per_h = f64(capacity_per_h)
        supply.storage = f64(storage)
        with nogil:
            self.kernel.reset(new Kernel(roads, supply, vehicles))

    def load(self, int jobs):
        cdef Runtime threads = runtime(jobs)
        with nogil:
            self.kernel.get().load(threads)
        return self.kernel.get().arrived(), self.kernel.get().vehicle_h()

    def reroute(self, double eagerness, int jobs):
        cdef Runtime threads = runtime(jobs)
        cdef double gap
        with nogil:
            gap = self.kernel.get().reroute(eagerness, threads)
        return gap

    def link_tables(self):
        cdef vector[float] delay_h = self.kernel.get().delay_h()
        cdef vector[uint32_t] entries = self.kernel.get().entries()
        return to_array(delay_h), to_array(entries)
