from cython.operator cimport dereference
from libc.stdint cimport int32_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from evopt._core.bridge cimport F64, I32, Runtime, f64, i32, runtime, to_array
from evopt._core.options cimport ChargingModel, Evs, Model, view_evs


cdef extern from "charging/replay/stations.hpp" namespace "evopt::replay" nogil:
    cdef cppclass Arrivals:
        I32 site
        F64 arrive_h, charge_h

    vector[double] waits_h(const Arrivals&, I32, const Runtime&) except +
    vector[double] total_waits_h(const Arrivals&, I32, size_t, const Runtime&) except +
    vector[double] resampled_waits_h(
        const Arrivals&, I32, size_t, size_t, size_t, const Runtime&
    ) except +
    vector[double] delivered_kwh(const Arrivals&, F64, F64, I32, size_t) except +

cdef extern from "charging/replay/pools.hpp" namespace "evopt::replay" nogil:
    vector[int32_t] share_out(const Arrivals&, I32, I32, size_t, const Runtime&) except +

cdef extern from "charging/replay/pool_capacity.hpp" namespace "evopt::replay" nogil:
    vector[int32_t] split_pools(const Sites&, I32) except +

cdef extern from "charging/replay/informed.hpp" namespace "evopt::replay" nogil:
    vector[int32_t] informed_sites(const ChargingModel&, const Evs&, I32, const Runtime&) except +

cdef extern from "charging/replay/listed_day.hpp" namespace "evopt::replay" nogil:
    cdef cppclass Listed "evopt::replay::ListedDay":
        Listed(const ChargingModel&, const Evs&) except +
        vector[int32_t] choose(const ChargingModel&, I32, I32, bint, const Runtime&) except +


cdef Arrivals view_arrivals(visits) except *:
    cdef Arrivals view
    view.site = i32(visits.site)
    view.arrive_h = f64(visits.arrive_h)
    view.charge_h = f64(visits.charge_h)
    return view


def simulate_waits_h(visits, chargers, int jobs):
    cdef Arrivals arrivals = view_arrivals(visits)
    cdef I32 counts = i32(chargers)
    cdef Runtime run = runtime(jobs)
    cdef vector[double] out
    with nogil:
        out = waits_h(arrivals, counts, run)
    return to_array(out)


def simulate_total_waits_h(visits, counts, int jobs):
    cdef Arrivals arrivals = view_arrivals(visits)
    cdef I32 flat = i32(counts)
    cdef size_t sites = len(counts)
    cdef Runtime run = runtime(jobs)
    cdef vector[double] out
    with nogil:
        out = total_waits_h(arrivals, flat, sites, run)
    return to_array(out).reshape(counts.shape)


def simulate_resampled_waits_h(visits, counts, size_t days, size_t resamples, int jobs):
    cdef Arrivals arrivals = view_arrivals(visits)
    cdef I32 flat = i32(counts)
    cdef size_t sites = len(counts)
    cdef Runtime run = runtime(jobs)
    cdef vector[double] out
    with nogil:
        out = resampled_waits_h(arrivals, flat, sites, days, resamples, run)
    return to_array(out).reshape(counts.shape)


def energy_by_interval_kwh(visits, wait_h, chargers, size_t intervals):
    cdef Arrivals arrivals = view_arrivals(visits)
    cdef I32 counts = i32(chargers)
    cdef F64 waits = f64(wait_h), energy = f64(visits.energy_kwh)
    cdef vector[double] out
    with nogil:
        out = delivered_kwh(arrivals, waits, energy, counts, intervals)
    return to_array(out).reshape(len(chargers), intervals)


def choose_within_pools(visits, chargers, pool_of, size_t pools):
    cdef Arrivals arrivals = view_arrivals(visits)
    cdef I32 counts = i32(chargers), pool = i32(pool_of)
    cdef Runtime run = runtime(1)
    cdef vector[int32_t] out
    with nogil:
        out = share_out(arrivals, counts, pool, pools, run)
    return to_array(out)


def split_chargers(sites, pool_of, by_pool):
    cdef Sites view
    view_sites(view, sites, pool_of)
    cdef vector[int32_t] out = split_pools(view, i32(by_pool))
    return to_array(out)


def choose_informed(Model model not None, evs, chargers):
    cdef Evs view = view_evs(evs)
    cdef I32 counts = i32(chargers)
    cdef Runtime run = runtime(1)
    cdef vector[int32_t] out
    with nogil:
        out = informed_sites(dereference(model.model), view, counts, run)
    return to_array(out)


cdef class ListedDay:
    cdef unique_ptr[Listed] day
    cdef object borrowed

    def __cinit__(self, Model listed not None, evs):
        cdef Evs view = view_evs(evs)
        self.borrowed = (listed, evs)
        with nogil:
            self.day.reset(new Listed(dereference(listed.model), view))

    def choose(self, Model model not None, pool_of_listed, chargers, bint informed):
        cdef I32 pools = i32(pool_of_listed), counts = i32(chargers)
        cdef Runtime run = runtime(1)
        cdef vector[int32_t] out
        with nogil:
            out = self.day.get().choose(dereference(model.model), pools, counts, informed, run)
        return to_array(out)
