from cython.operator cimport dereference
from libc.stdint cimport int32_t, int64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from evopt._core.bridge cimport I32, I64, U8, Runtime, i32, i64, runtime, to_array, u8
from evopt._core.costs cimport CostEvaluator, view_costs
from evopt._core.options cimport ChargingModel, Evs, Model, view_evs
from evopt._core.replay cimport Sites, view_sites  # no-cython-lint


cdef extern from "methods/integrated/search.hpp" namespace "evopt::integrated" nogil:
    cdef cppclass Multipliers:
        double capital

    cdef cppclass Cover:
        I64 start, weight
        I32 item
        int64_t wanted

    cdef cppclass Limits:
        double budget, priority_share, priority_credit, p95_wait_h, wait_margin
        double infeasibility_penalty
        size_t max_new
        I32 parcel_of
        U8 in_priority
        vector[Cover] covers

    cdef cppclass IntegratedProblem(Sites):
        Evs evs
        I64 day_start
        CostEvaluator costs
        Limits limits
        size_t most_options

    cdef cppclass Searched:
        vector[int32_t] chargers, pool_of_ev
        double cost, lower_bound
        Multipliers multipliers
        bint timed_out
        vector[double] history

    Searched search(
        const ChargingModel&, const IntegratedProblem&, U8, size_t, double, const Runtime&
    ) except +

cdef extern from "methods/integrated/informed_days.hpp" namespace "evopt::integrated" nogil:
    cdef cppclass InformedOutcome:
        double cost
        vector[int32_t] rank, pool
        vector[double] ev_cost

    cdef cppclass Days "evopt::integrated::InformedDays":
        Days(const ChargingModel&, const IntegratedProblem&) except +
        InformedOutcome simulate(I32, const Runtime&) except +
        vector[int32_t] resize(I32, I32, double, const Runtime&) except +


cdef Limits view_limits(limits) except *:
    cdef Limits view
    cdef Cover cover
    view.budget, view.max_new = limits.budget, limits.max_new
    view.parcel_of = i32(limits.parcel_of)
    view.priority_share, view.priority_credit = limits.priority_share, limits.priority_credit
    view.in_priority = u8(limits.in_priority)
    view.p95_wait_h, view.wait_margin = limits.p95_wait_h, limits.wait_margin
    for each in limits.covers:
        cover.start, cover.item = i64(each.start), i32(each.item)
        cover.weight, cover.wanted = i64(each.weight), each.wanted
        view.covers.push_back(cover)
    view.infeasibility_penalty = limits.infeasibility_penalty
    return view


cdef IntegratedProblem view_problem(pools, problem, limits) except *:
    cdef IntegratedProblem view
    view.evs = view_evs(problem.evs)
    view.day_start = i64(problem.day_start)
    view_sites(view, problem.sites, pools.pool_of)
    view.costs = view_costs(problem.costs)
    view.limits = view_limits(limits)
    view.most_options = problem.most_options
    return view


def search_nearest(
    pools, problem, limits, start, size_t exhaustive_sites, double time_limit_s, int jobs
):
    cdef Model model = <Model?>pools.model.kernel
    cdef IntegratedProblem view = view_problem(pools, problem, limits)
    cdef U8 is_open = u8(start)
    cdef Runtime run = runtime(jobs)
    cdef Searched out
    with nogil:
        out = search(dereference(model.model), view, is_open, exhaustive_sites, time_limit_s, run)
    chargers, history = to_array(out.chargers), to_array(out.history)
    pool, multiplier = to_array(out.pool_of_ev), out.multipliers.capital
    return chargers, out.cost, multiplier, out.lower_bound, out.timed_out, history, pool


cdef class InformedDays:
    cdef unique_ptr[Days] days
    cdef object borrowed

    def __cinit__(self, pools, problem, limits):
        cdef Model model = <Model?>pools.model.kernel
        cdef IntegratedProblem view = view_problem(pools, problem, limits)
        self.borrowed = (pools, problem, limits)
        with nogil:
            self.days.reset(new Days(dereference(model.model), view))

    def simulate(self, chargers, int jobs):
        cdef I32 counts = i32(chargers)
        cdef Runtime run = runtime(jobs)
        cdef InformedOutcome out
        with nogil:
            out = self.days.get().simulate(counts, run)
        return out.cost, to_array(out.rank), to_array(out.pool), to_array(out.ev_cost)

    def resize(self, chargers, rank, double markup, int jobs):
        cdef I32 counts = i32(chargers), ranks = i32(rank)
        cdef Runtime run = runtime(jobs)
        cdef vector[int32_t] out
        with nogil:
            out = self.days.get().resize(counts, ranks, markup, run)
        return to_array(out)
