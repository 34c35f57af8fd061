"A failed call, with its `DENSFIT_` status."
struct DensfitError <: Exception
    status::Int32
    message::String
end

Base.showerror(io::IO, error::DensfitError) = print(io, "densfit: ", error.message)

"Throws a callback's exception, or else the library's."
function check(status)
    status == DENSFIT_OK && return nothing
    thrown = pop!(task_local_storage(), :densfit_exception, nothing)
    throw(thrown === nothing ? DensfitError(status, unsafe_string(densfit_last_error())) : thrown)
end

"Gives `call` the address of its output, and returns that."
function output(call, T)
    value = Ref{T}()
    check(call(value))
    return value[]
end

text_output(call) = unsafe_string(output(call, Cstring))

"Owns a handle of the library, and keeps alive the callbacks that it points to."
mutable struct Handle{Kind}
    pointer::Ptr{Cvoid}
    kept::Vector{Any}
end

const Options = Handle{:options}
const Table = Handle{:table}
const Model = Handle{:model}
const Likelihood = Handle{:likelihood}
const Result = Handle{:result}

free(handle::Options) = densfit_options_free(handle.pointer)
free(handle::Table) = densfit_table_free(handle.pointer)
free(handle::Model) = densfit_model_free(handle.pointer)
free(handle::Likelihood) = densfit_likelihood_free(handle.pointer)
free(handle::Result) = densfit_result_free(handle.pointer)

function make(call, ::Type{Handle{Kind}}) where {Kind}
    return finalizer(free, Handle{Kind}(output(call, Ptr{Cvoid}), Any[]))
end

# `ccall` keeps the handle alive while it uses the pointer.
Base.unsafe_convert(::Type{Ptr{Cvoid}}, handle::Handle) = handle.pointer

# A second owner would outlive the pointer.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

doubles(values) = convert(Array{Float64}, values)
strings(names) = String[string(name) for name in names]
