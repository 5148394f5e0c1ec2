#include "consensus.hpp"

namespace plait {

Consensus::Consensus(const std::vector<Swarm::Section>& sections, std::size_t shared)
    : shared_(static_cast<Eigen::Index>(shared)) {
  for (const Swarm::Section& section : sections) {
    const auto size = static_cast<Eigen::Index>(section.size);
    copies_.push_back({static_cast<Eigen::Index>(section.first), Eigen::VectorXd(size),
                       Eigen::MatrixXd(size, shared_), Eigen::MatrixXd(shared_, shared_)});
  }
}

void Consensus::measure(const Block& positions, Copy& copy) {
  const auto columns = as_matrix(positions).middleCols(copy.first, copy.mean.size());
  auto centred = as_matrix(centred_.block(copy.mean.size(), positions.count));
  copy.mean = columns.colwise().mean();
  centred = columns.rowwise() - copy.mean.transpose();
  copy.covariance += centred.transpose().lazyProduct(centred.leftCols(shared_));
  // A single survivor has no spread, and must still have a finite precision.
  square_ = copy.covariance.topRows(shared_);
  square_.diagonal().array() = square_.diagonal().array() * (1 + 1e-6) + 1e-100;
  copy.precision.setIdentity();
  factors_.compute(square_).solveInPlace(copy.precision);
}

void Consensus::pull(const Block& positions, bool is_first_row) {
  constexpr double rate = 0.1;
  if (shared_ == 0 || copies_.size() == 1) return;
  for (Copy& copy : copies_) {
    if (is_first_row) copy.covariance.setZero();
    measure(positions, copy);
  }
  square_.setZero();
  target_.setZero(shared_);
  for (const Copy& copy : copies_) {
    square_ += copy.precision;
    target_ += copy.precision.lazyProduct(copy.mean.head(shared_));
  }
  factors_.compute(square_).solveInPlace(target_);
  for (const Copy& copy : copies_) {
    gap_ = rate * (target_ - copy.mean.head(shared_));
    force_ = copy.precision.lazyProduct(gap_);
    for (Eigen::Index k = 0; k < copy.mean.size(); ++k) {
      as_matrix(positions).col(copy.first + k).array() +=
          k < shared_ ? gap_[k] : copy.covariance.row(k).dot(force_);
    }
  }
}

}  // namespace plait
