use lqa_bench::plot::{self, CurvePoint};

/// Parses `svg` as XML, checks that every point is on the page, and returns the visible texts.
pub fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let size = |name| -> f64 {
        document
            .root_element()
            .attribute(name)
            .unwrap()
            .parse()
            .unwrap()
    };
    let outlines = document
        .descendants()
        .filter_map(|node| node.attribute("points"));
    for point in outlines.flat_map(str::split_whitespace) {
        let (x, y) = point.split_once(',').unwrap();
        assert!(
            (0.0..=size("width")).contains(&x.parse::<f64>().unwrap()),
            "{point}"
        );
        assert!(
            (0.0..=size("height")).contains(&y.parse::<f64>().unwrap()),
            "{point}"
        );
    }
    let texts = document
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    texts
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

#[test]
fn a_hostile_title_stays_text() {
    let title = "<script>a & b</script>]]>";
    let texts = texts(&plot::solve(title, "\u{1}", "cut", &[], &[]));
    assert_eq!(texts[..2], [title, "\u{fffd}"]);
}

#[test]
fn the_histogram_counts_its_tallest_bar() {
    let mut results = vec![1000.0; 37];
    results.extend([1001.0, 1004.0]);
    let svg = plot::solve("", "", "cut", &[CurvePoint::new(9, &results)], &results);
    assert_eq!(svg.matches("<polygon").count(), 1 + 3);
    assert!(texts(&svg).contains(&"37".to_owned()));
}

#[test]
fn degenerate_results_stay_on_the_page() {
    let cases: [&[f64]; 6] = [
        &[0.0],
        &[-2.5, -2.5],
        &[1e300, -1e300],
        &[1e-300, 2e-300],
        &[1e17, 1e17 + 16.0],
        &[0.1 + 0.2, 0.3],
    ];
    for results in cases {
        let curve = [CurvePoint::new(0, results), CurvePoint::new(1, results)];
        let texts = texts(&plot::solve("", "", "energy", &curve, results));
        assert!(
            !texts
                .iter()
                .any(|text| text.contains("NaN") || text.contains("inf"))
        );
    }
}
