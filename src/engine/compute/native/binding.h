// The boundary with JavaScript. Kernels work only on memory that JavaScript owns, and every size is checked here.
#pragma once
#include <node_api.h>

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>

// Internal linkage throughout: the addons of several instruction sets may share a process, but never a function.
namespace {

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

template <class T>
struct Span {
  T* data;
  size_t size;
  T& operator[](size_t index) const { return data[index]; }
};

template <class T> constexpr napi_typedarray_type kArrayType = napi_uint8_array;
template <> constexpr napi_typedarray_type kArrayType<int32_t> = napi_int32_array;
template <> constexpr napi_typedarray_type kArrayType<float> = napi_float32_array;
template <> constexpr napi_typedarray_type kArrayType<double> = napi_float64_array;

// The arguments of one call from JavaScript, and its result.
class Call {
 public:
  Call(napi_env env, napi_callback_info info) : env_(env) {
    napi_get_cb_info(env, info, &count_, arguments_, nullptr, &function_);
  }

  double number(size_t index) const {
    double value = 0;
    check(napi_get_value_double(env_, at(index), &value) == napi_ok, index, "a number");
    return value;
  }

  // A whole number from `least` to `most`.
  int integer(size_t index, int least, int most) const {
    const double value = number(index);
    check(value >= least && value <= most && value == static_cast<int>(value), index, "a whole number in range");
    return static_cast<int>(value);
  }

  std::string text(size_t index) const {
    char buffer[64];
    check(napi_get_value_string_utf8(env_, at(index), buffer, sizeof buffer, nullptr) == napi_ok, index, "text");
    return buffer;
  }

  template <class T>
  bool isArray(size_t index) const {
    return holds<T>(at(index));
  }

  template <class T>
  Span<T> array(size_t index) const {
    return spanOf<T>(at(index), index);
  }

  // The blocks of an argument that is one typed array or a list of them. The first block's type stands for all.
  template <class T>
  bool hasBlocksOf(size_t index) const {
    return holds<T>(blockAt(index, 0));
  }
  uint32_t blockCount(size_t index) const {
    uint32_t count = 1;
    if (isList(index)) napi_get_array_length(env_, at(index), &count);
    return count;
  }
  template <class T>
  Span<T> block(size_t index, uint32_t number) const {
    return spanOf<T>(blockAt(index, number), index);
  }

  // An array of exactly `size` elements.
  template <class T>
  T* array(size_t index, size_t size) const {
    const Span<T> span = array<T>(index);
    check(span.size == size, index, "an array of the right length");
    return span.data;
  }

  // An object made by `returnObject` with the same class, in this same addon.
  template <class T>
  T& object(size_t index) const {
    void* data = nullptr;
    bool matches = false;
    napi_valuetype type = napi_undefined;
    const napi_type_tag tag = tagOf<T>();
    napi_typeof(env_, at(index), &type);
    if (type == napi_object) napi_check_object_type_tag(env_, at(index), &tag, &matches);
    check(matches && napi_unwrap(env_, at(index), &data) == napi_ok, index, "a plan of the right kind");
    return *static_cast<T*>(data);
  }

  template <class T>
  void returnObject(std::unique_ptr<T> object) {
    const napi_type_tag tag = tagOf<T>();
    const auto destroy = [](napi_env, void* data, void*) { delete static_cast<T*>(data); };
    napi_create_object(env_, &result_);
    napi_type_tag_object(env_, result_, &tag);
    napi_wrap(env_, result_, object.release(), destroy, nullptr, nullptr);
  }
  void returnBoolean(bool value) { napi_get_boolean(env_, value, &result_); }
  void returnNumber(double value) { napi_create_double(env_, value, &result_); }

  static napi_value dispatch(napi_env env, napi_callback_info info) {
    try {
      Call call(env, info);
      reinterpret_cast<void (*)(Call&)>(call.function_)(call);
      return call.result_;
    } catch (const std::exception& error) {
      napi_throw_range_error(env, nullptr, error.what());
      return nullptr;
    }
  }

 private:
  template <class T>
  static napi_type_tag tagOf() {
    static char unique;
    return {reinterpret_cast<uintptr_t>(&unique), 0};
  }
  template <class T>
  bool holds(napi_value value) const {
    napi_typedarray_type type;
    return napi_get_typedarray_info(env_, value, &type, nullptr, nullptr, nullptr, nullptr) == napi_ok &&
           type == kArrayType<T>;
  }
  template <class T>
  Span<T> spanOf(napi_value value, size_t index) const {
    check(holds<T>(value), index, "a typed array of the right type");
    size_t size = 0;
    void* data = nullptr;
    napi_get_typedarray_info(env_, value, nullptr, &size, &data, nullptr, nullptr);
    return {static_cast<T*>(data), size};
  }
  bool isList(size_t index) const {
    bool result = false;
    napi_is_array(env_, at(index), &result);
    return result;
  }
  napi_value blockAt(size_t index, uint32_t number) const {
    napi_value value = at(index);
    if (isList(index)) check(napi_get_element(env_, value, number, &value) == napi_ok, index, "a list of arrays");
    return value;
  }
  static void check(bool condition, size_t index, const char* expected) {
    if (!condition) throw std::invalid_argument("kernel argument " + std::to_string(index) + " must be " + expected);
  }
  napi_value at(size_t index) const {
    check(index < count_ && index < kMostArguments, index, "given");
    return arguments_[index];
  }

  static constexpr size_t kMostArguments = 24;
  napi_env env_;
  size_t count_ = kMostArguments;
  napi_value arguments_[kMostArguments];
  void* function_ = nullptr;
  napi_value result_ = nullptr;
};

struct Export {
  const char* name;
  void (*function)(Call&);
};

inline napi_value exportFunctions(napi_env env, napi_value exports, std::initializer_list<Export> functions) {
  for (const Export& entry : functions) {
    napi_value function;
    void* data = reinterpret_cast<void*>(entry.function);
    napi_create_function(env, entry.name, NAPI_AUTO_LENGTH, Call::dispatch, data, &function);
    napi_set_named_property(env, exports, entry.name, function);
  }
  return exports;
}

}  // namespace
