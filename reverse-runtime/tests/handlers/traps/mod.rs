//! Handlers that mislead a compiler which goes by names and shapes. Those that must be refused are in `ui-tests`.

#![deny(deprecated, unfulfilled_lint_expectations)]
#![allow(unused, unexpected_cfgs, clippy::all, reason = "these spellings are under test")]

#[expect(deprecated)]
mod argument_after_closure;
mod argument_changes_copied_receiver;
mod argument_changes_familiar_receiver;
#[expect(deprecated)]
mod argument_changes_receiver_unseen;
mod argument_moves_receiver;
mod argument_of_own_draw;
mod argument_reads_receiver;
mod assoc_fn_named_push;
mod blank_in_type;
#[expect(deprecated)]
mod borrowed_through_deref;
mod boxed_enum_as_mut;
mod cfg_block_value;
mod cfg_struct_field;
#[expect(deprecated)]
mod change_before_zip;
mod closure_before_argument;
#[expect(deprecated)]
mod closure_called_in_move_closure;
#[expect(deprecated)]
mod closure_keeps_moved_value;
#[expect(deprecated)]
mod closure_keeps_old_alias;
#[expect(deprecated)]
mod closure_keeps_old_reference;
#[expect(deprecated)]
mod closure_left_after_turbofish;
#[expect(deprecated)]
mod closure_returns_alias;
#[expect(deprecated)]
mod closure_variable_shadowed;
#[expect(deprecated)]
mod closure_with_namesake;
mod closure_write;
mod conditional_trait_method;
#[expect(deprecated)]
mod counting_get_mut;
mod deferred_iter;
#[expect(deprecated)]
mod deferred_let_coerces;
mod drop_of_last_temporary_panics;
#[expect(deprecated)]
mod familiar_name;
mod glob_shadowed_fn;
#[expect(deprecated)]
mod growing_index;
#[expect(deprecated)]
mod hash_wrapper_undo;
mod impl_for_box_passed_over;
mod imported_iter;
#[expect(deprecated)]
mod index_of_open_type;
#[expect(deprecated)]
mod index_reads_saved_receiver;
#[expect(deprecated)]
mod jump_after_lent_generator;
#[expect(deprecated)]
mod jump_after_sibling;
mod kept_from_stored_iter;
#[expect(deprecated)]
mod literal_to_own_operator;
mod literal_type_in_borrowed_tuple;
mod local_const_shadow;
#[expect(deprecated)]
mod local_macro_names_later_alias;
#[expect(deprecated)]
mod local_type_alias_in_callee;
#[expect(deprecated)]
mod loop_over_iterator_field;
mod macro_expr_precedence;
mod macro_hygiene;
#[expect(deprecated)]
mod macro_write;
mod move_closure_before_argument;
mod nested_alternatives;
#[expect(deprecated)]
mod none_filled_in_loop;
#[expect(deprecated)]
mod none_then_lent;
#[expect(deprecated)]
mod order_through_helper;
#[expect(deprecated)]
mod order_through_reference;
mod own_conversion;
mod own_drop_then_panic;
#[expect(deprecated)]
mod own_extend_for_vec;
mod own_fn_named_drop;
#[expect(deprecated)]
mod own_method_on_entry;
#[expect(deprecated)]
mod own_set_on_bits;
#[expect(deprecated)]
mod own_zip;
#[expect(deprecated)]
mod path_through_wrapper;
mod pattern_macro_binds;
#[expect(deprecated)]
mod picked_iterator;
#[expect(deprecated)]
mod plain_helper;
mod range_to_type_max;
#[expect(deprecated)]
mod repeated_guard;
#[expect(deprecated)]
mod repointed_in_argument;
#[expect(deprecated)]
mod sibling_deref_two_phase;
#[expect(deprecated)]
mod swap_aliases;
#[expect(deprecated)]
mod swap_through_deref;
mod trait_and_inherent_annotated;
#[expect(deprecated)]
mod trait_before_shared_helper;
#[expect(deprecated)]
mod trait_sort_vec;
#[expect(deprecated)]
mod two_phase_rival;
#[expect(deprecated)]
mod used_result_unannotated;
mod wrapping_add_of_a_trait;
