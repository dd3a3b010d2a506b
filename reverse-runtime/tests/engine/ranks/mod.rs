//! Runs on several ranks: simulated ones, and with the feature `mpi` real ones too.

#[cfg(all(feature = "mpi", feature = "cli"))]
mod hosts;
#[cfg(feature = "mpi")]
mod launched;
#[cfg(feature = "mpi")]
mod mpirun;
pub mod scale;
mod scenarios;

use reverse_runtime::__private::on_simulated_ranks;
use reverse_runtime::testing::assert_modes_agree;
use scenarios::Order;

macro_rules! scenarios {
    ($($name:ident),+ $(,)?) => {
        #[cfg(feature = "mpi")]
        const SCENARIOS: &[fn(usize)] = &[$(scenarios::$name),+];
        $(
            #[test]
            fn $name() {
                for ranks in 2..=4 {
                    on_simulated_ranks(ranks, ranks as u64, || scenarios::$name(ranks));
                }
            }
        )+
    };
}

scenarios![
    random_models_agree_with_the_reference,
    a_rank_builds_only_its_own_processes,
    megabyte_events_arrive_whole,
    every_rank_gets_the_first_failure_of_a_sequential_run,
    a_broken_inverse_or_output_stops_every_rank,
    an_event_that_cannot_travel_is_named,
    no_event_or_result_arrives_as_another,
    ranks_with_different_settings_do_not_start,
    a_model_that_cannot_fit_ends_every_rank,
    every_mode_gives_the_profile_that_the_model_computes,
    ranks_take_consecutive_parts_of_a_file,
    samples_grow_to_the_statistics_of_the_run,
    the_sender_of_stragglers_is_named_even_if_the_run_fails,
    a_file_that_rank_0_cannot_write_stops_every_rank,
    a_checkpoint_moves_between_one_rank_and_several,
    a_limit_on_wall_time_leaves_the_states_of_one_instant,
    ranks_that_pause_at_different_times_are_told,
];

#[test]
fn a_rank_that_leaves_early_is_named() {
    let errors = on_simulated_ranks(3, 0, || {
        let outcome = scenarios::ring(6).output(std::io::sink()).run().unwrap();
        (outcome.rank != 1).then(|| outcome.gather(|state| state.0).unwrap_err().to_string())
    });
    let error = Some("rank 1: the program ended, while other ranks went on".to_owned());
    assert_eq!(errors, [error.clone(), None, error]);
}

#[test]
fn a_gather_does_not_pass_for_a_reduce() {
    on_simulated_ranks(2, 0, || {
        let outcome = scenarios::ring(2).output(std::io::sink()).run().unwrap();
        let error = if outcome.rank == 0 {
            outcome.gather(|_| ()).err()
        } else {
            outcome.reduce(|_| 0_u8, u8::max).err()
        };
        assert!(error.unwrap().to_string().contains("out of step"));
    });
}

#[test]
fn ranks_that_swap_two_runs_are_told() {
    for gathers in [false, true] {
        on_simulated_ranks(2, 0, || {
            let mut runs = [(); 2].map(|()| scenarios::ring(4).output(std::io::sink()).start().unwrap());
            let run = &mut runs[runs[0].rank()];
            let error = if gathers { run.gather(|state| state.0).err() } else { run.until(5.0).err() };
            assert!(error.unwrap().to_string().contains("out of step"));
        });
    }
}

#[test]
#[should_panic(
    expected = "the event from process 1 cannot travel: `event` is Deposit(5), but would come back as"
)]
fn a_test_of_all_modes_finds_an_event_that_would_change() {
    assert_modes_agree(|| scenarios::sending(Order::Deposit(5)));
}

#[test]
fn events_without_serde_run_only_alone() {
    #[derive(Clone, Debug)]
    struct Opaque;
    let model = || crate::script::script(3, |(): &mut (), _: Option<&Opaque>, _| {});
    on_simulated_ranks(2, 0, || {
        assert!(model().run().unwrap_err().to_string().contains("call `.distributable()`"));
        assert_eq!(model().alone().run().unwrap().states.len(), 3);
    });
}
