cdef extern from "common/cost_evaluator.hpp" namespace "evopt" nogil:
    cdef cppclass CostEvaluator:
        double daily_share, daily_upkeep, value_of_time, unserved


cdef inline CostEvaluator view_costs(costs) except *:
    cdef CostEvaluator view
    view.daily_share, view.daily_upkeep = costs.daily_share, costs.daily_upkeep
    view.value_of_time, view.unserved = costs.value_of_time, costs.unserved
    return view
