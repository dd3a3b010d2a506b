//! Everyday Rust, which needs no option and gets no warning.

#![deny(deprecated)]
#![allow(unused, clippy::all, reason = "these spellings are under test")]

mod array_map_draws;
mod best_so_far;
mod boxed_function;
mod cfg_arm;
mod chains;
mod chains_that_panic;
mod draws_in_map;
mod familiar_names;
mod field_that_is_not_sync;
mod for_each_vec_clear;
mod generic_trait_impl_bounds;
mod hash_sorted_keys;
mod hash_sum_typed_let;
mod hash_values_mut;
mod local_closures;
mod local_output_needs_clone;
mod log_macro_state;
mod map_collect;
mod negative_literal_cast;
mod number_for_a_type_parameter;
mod or_insert_with_id;
mod or_nested_pattern;
mod own_type_named_tape;
mod own_wrapping_add;
mod retain_counts;
mod self_in_format_string;
mod shared_helper_in_loop;
mod sibling_method;
mod stats_max;
mod stats_sample;
mod trait_delegates_with_number;
mod trait_implemented_twice;
mod trait_parameter_not_in_self;
mod two_traits_same_name;
mod used_readers;
mod used_result_of_other_block;
mod used_results;
