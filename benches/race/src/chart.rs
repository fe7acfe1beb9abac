//! Draws a race's ratios as bars, in SVG.

use std::fmt::Write;

use anyhow::Result;

const COLOURS: [&str; 4] = ["#8a8f98", "#d9531e", "#2f6fb5", "#7a5bb0"];
const BAR: usize = 18;
const LONGEST_BAR: f64 = 400.0;

pub struct Chart {
    title: &'static str,
    contenders: Vec<&'static str>,
    rows: Vec<(&'static str, Vec<f64>)>,
}

impl Chart {
    pub fn new(title: &'static str, contenders: &[&'static str]) -> Self {
        Self { title, contenders: contenders.to_vec(), rows: Vec::new() }
    }

    pub fn add(&mut self, workload: &'static str, ratios: &[f64]) {
        self.rows.push((workload, ratios.to_vec()));
    }

    pub fn save(&self, file: Option<&str>) -> Result<()> {
        file.map_or(Ok(()), |file| Ok(std::fs::write(file, self.draw()?)?))
    }

    fn draw(&self) -> Result<String> {
        let highest = self.rows.iter().flat_map(|(_, ratios)| ratios).copied().fold(1.0, f64::max);
        let (mut shapes, mut y) = (String::new(), 44);
        for (workload, ratios) in &self.rows {
            writeln!(
                shapes,
                r#"<text x="130" y="{}" text-anchor="end">{workload}</text>"#,
                y + 13
            )?;
            for ((ratio, contender), colour) in ratios.iter().zip(&self.contenders).zip(COLOURS) {
                let (width, height) = (ratio / highest * LONGEST_BAR, BAR - 2);
                writeln!(
                    shapes,
                    r#"<rect x="140" y="{y}" width="{width:.0}" height="{height}" fill="{colour}"/>"#
                )?;
                writeln!(
                    shapes,
                    r#"<text x="{:.0}" y="{}">{ratio:.1}× {contender}</text>"#,
                    width + 146.0,
                    y + 13
                )?;
                y += BAR;
            }
            y += 12;
        }
        let title = self.title;
        Ok(format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{y}" font-family="sans-serif" font-size="13" fill="#222">
<title>{title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="26" font-size="15" font-weight="bold">{title}</text>
{shapes}</svg>
"##
        ))
    }
}
