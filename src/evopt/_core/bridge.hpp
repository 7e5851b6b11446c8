// The only C++ that knows Python: it lends arrays to the kernels and hands their results back.
#pragma once

#include <Python.h>

#include <bit>
#include <cstring>
#include <memory>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "common/runtime.hpp"

namespace evopt::bridge {

// A signal's Python exception stays set, so Cython raises it in place of Interrupted.
inline bool signal_raised() {
  const PyGILState_STATE state = PyGILState_Ensure();
  const bool raised = PyErr_CheckSignals() != 0;
  PyGILState_Release(state);
  return raised;
}

// Only the main thread takes the GIL to look for signals. On any other there are none to find, and
// taking it while Python exits would end the thread in the middle of a kernel.
inline Runtime runtime(int jobs) {
  PyObject* module = PyImport_ImportModule("evopt._core.stopping");
  PyObject* watched = module ? PyObject_CallMethod(module, "watched", nullptr) : nullptr;
  Py_XDECREF(module);
  if (!watched) throw Interrupted();
  const bool gets_signals = PyTuple_GetItem(watched, 0) == Py_True;
  PyObject* flag = PyTuple_GetItem(watched, 1);  // its thread keeps it alive
  const char* cancelled = flag == Py_None ? nullptr : PyByteArray_AsString(flag);
  Py_DECREF(watched);
  return Runtime(jobs, gets_signals ? signal_raised : nullptr, cancelled);
}

template <class T>
constexpr char kind_of = std::is_floating_point_v<T> ? 'f' : (std::is_signed_v<T> ? 'i' : 'u');

// A flat view of a C-contiguous array, valid while the caller keeps the array. It is read-only if
// the items are const. Booleans are viewed as uint8_t.
template <class T>
std::span<T> view(PyObject* array) {
  Py_buffer buffer;
  const int access = std::is_const_v<T> ? 0 : PyBUF_WRITABLE;
  if (PyObject_GetBuffer(array, &buffer, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | access) != 0) {
    throw std::invalid_argument("expected a contiguous array");
  }
  const char* codes = kind_of<T> == 'f' ? "fd" : (kind_of<T> == 'i' ? "bhilq" : "?BHILQ");
  const bool matches = buffer.itemsize == sizeof(T) && std::strlen(buffer.format) == 1 &&
                       std::strchr(codes, buffer.format[0]) != nullptr;
  const std::span<T> items(static_cast<T*>(buffer.buf), buffer.len / sizeof(T));
  PyBuffer_Release(&buffer);
  require(matches, "an array has the wrong element type");
  return items;
}

// Moves a vector into a flat NumPy array without copying it.
template <class Vector>
PyObject* to_array(Vector& items) {
  using T = typename Vector::value_type;
  items.reserve(1);  // NumPy refuses a null address
  auto owned = std::make_unique<Vector>(std::move(items));
  PyObject* owner = PyCapsule_New(owned.get(), nullptr, [](PyObject* capsule) {
    delete static_cast<Vector*>(PyCapsule_GetPointer(capsule, nullptr));
  });
  if (!owner) return nullptr;
  const Vector* kept = owned.release();
  PyObject* module = PyImport_ImportModule("evopt._core.adoption");
  PyObject* array =
      module ? PyObject_CallMethod(
                   module, "adopt", "OKnCn", owner,
                   static_cast<unsigned long long>(std::bit_cast<std::uintptr_t>(kept->data())),
                   static_cast<Py_ssize_t>(kept->size()), kind_of<T>,
                   static_cast<Py_ssize_t>(sizeof(T)))
             : nullptr;
  Py_XDECREF(module);
  Py_DECREF(owner);
  return array;
}

}  // namespace evopt::bridge
