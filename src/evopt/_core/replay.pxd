from evopt._core.bridge cimport F64, I32, f64, i32


cdef extern from "charging/replay/pool_capacity.hpp" namespace "evopt::replay" nogil:
    cdef cppclass Sites:
        F64 station_capital, charger_capital
        I32 pool_of, existing_chargers, min_chargers, max_chargers


cdef inline void view_sites(Sites& view, sites, pool_of) except *:
    view.station_capital = f64(sites.station_capital)
    view.charger_capital = f64(sites.charger_capital)
    view.pool_of = i32(pool_of)
    view.existing_chargers = i32(sites.existing_chargers)
    view.min_chargers = i32(sites.min_chargers)
    view.max_chargers = i32(sites.max_chargers)
