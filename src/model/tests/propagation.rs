use super::site;
use crate::model::propagation::{propagate_directors, propagate_populations};

#[test]
fn each_channel_comes_from_its_own_upstream_site() {
    let upstream = ["owww", "s.ss", "ooso", "...w"].map(site);
    assert_eq!(propagate_populations(4, |i| upstream[i]), site("o.sw"));
}

#[test]
fn directors_travel_with_their_amphiphiles() {
    let arrived = propagate_directors(site("os.ws"), |i| [i as f32; 3]);
    assert!(arrived.eq([[1.0; 3], [4.0; 3]]));
}
