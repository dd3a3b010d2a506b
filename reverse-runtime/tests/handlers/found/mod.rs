//! One handler for each kind of fault that random handlers have shown.

mod assertion_message;
mod borrowing_state;
mod both_sides_change;
mod choice_with_lent_alias;
mod discarded_read;
mod exit_inside_array_of_aliases;
mod get_disjoint_mut;
mod lent_in_tuple;
mod lent_or;
mod lent_unwrap_or;
mod mut_parameter_in_trait_impl;
mod next_on_stored_chain;
mod next_on_stored_flatten;
mod next_on_stored_range;
mod range_moved_twice;
mod read_in_lending_helper;
mod two_elements_to_a_helper;
