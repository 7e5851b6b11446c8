from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from evopt._core.bridge cimport F64, I32, I64, U8, Runtime, f64, i32, i64, runtime, to_array, u8
from evopt._core.costs cimport CostEvaluator, view_costs


cdef extern from "methods/enumeration/enumerate.hpp" namespace "evopt::enumeration" nogil:
    cdef cppclass EnumerationProblem:
        I64 start
        I32 site, interval, fewest, most
        F64 cost, charge_h, opening_cost, charger_cost, opening_capital, charger_capital
        U8 always_open
        int intervals, max_new
        double interval_h, budget
        CostEvaluator costs

    cdef cppclass Plan:
        double objective
        vector[int32_t] chargers, assignment

    cdef cppclass Result:
        Plan plan
        double lower_bound
        int64_t priced
        bint exact

    Result enumerate_all "evopt::enumeration::enumerate"(
        const EnumerationProblem&, int64_t, double, const Runtime&
    ) except +


def solve(
    options,
    option_interval,
    option_charge_h,
    *,
    always_open,
    fewest,
    most,
    opening_cost,
    charger_cost,
    opening_capital,
    charger_capital,
    int intervals,
    double interval_h,
    costs,
    double budget,
    int max_new,
    int64_t work_limit,
    double time_limit_s,
    int jobs,
):
    cdef EnumerationProblem problem
    problem.start = i64(options.start)
    problem.site = i32(options.site)
    problem.cost = f64(options.cost)
    problem.interval = i32(option_interval)
    problem.charge_h = f64(option_charge_h)
    problem.always_open = u8(always_open)
    problem.fewest = i32(fewest)
    problem.most = i32(most)
    problem.opening_cost = f64(opening_cost)
    problem.charger_cost = f64(charger_cost)
    problem.opening_capital = f64(opening_capital)
    problem.charger_capital = f64(charger_capital)
    problem.intervals = intervals
    problem.interval_h = interval_h
    problem.costs = view_costs(costs)
    problem.budget = budget
    problem.max_new = max_new

    cdef Runtime host = runtime(jobs)
    cdef Result result
    with nogil:
        result = enumerate_all(problem, work_limit, time_limit_s, host)
    return (
        to_array(result.plan.chargers),
        to_array(result.plan.assignment),
        result.plan.objective,
        result.lower_bound,
        result.priced,
        result.exact,
    )
